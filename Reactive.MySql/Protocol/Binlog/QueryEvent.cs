using System.Text;
using Reactive.MySql.Protocol.Classic;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol.Binlog;

/// <summary>A statement that was logged as text, with what is needed to read it as its session did.</summary>
internal sealed record QueryEvent(string Database, string Text, SqlDialect Dialect)
{
    public static readonly QueryEvent Begin = new("", "BEGIN", SqlDialect.Default);

    private const ulong RealAsFloat = 1 << 0;
    private const ulong AnsiQuotes = 1 << 2;
    private const ulong OracleOrMaxDb = (1 << 9) | (1 << 12);
    private const ulong NoBackslashEscapes = 1 << 20;
    private const int LoadFields = 13;
    private const byte CollationsOfCharacterSets = 131;

    public bool TakesRealAsFloat { get; private init; }

    /// <summary>Whether its sql_mode gives the names of types the meaning that another product has for them.</summary>
    public bool HasForeignTypes { get; private init; }

    /// <summary>Whether it ended in an error, after doing part of its work.</summary>
    public bool HasFailed { get; private init; }

    public bool MayUseTemporaryTables { get; private init; }

    /// <summary>Whether <see cref="Text"/> may have been read in the wrong character set.</summary>
    /// <remarks>A server that writes a definition itself does so in UTF-8, whatever the event says.</remarks>
    public bool HasDoubtfulText => (Client is null || (LooksGenerated && !Client.IsUtf8)) && !Ascii.IsValid(Text);

    /// <summary>Whether the server took each character of a string as <see cref="Text"/> has it.</summary>
    public bool KeepsLiterals => LiteralsKeepCharacters && (Client == CharacterSet.Utf8mb4 || !Text.Any(char.IsSurrogate));

    /// <summary>The default character set of a new database.</summary>
    public CharacterSet? ServerCharacterSet { get; private init; }

    /// <summary>Whether it is laid out as the CREATE TABLE that a server logs in place of the one that it ran.</summary>
    public bool LooksGenerated => Text.StartsWith("CREATE ", StringComparison.Ordinal)
        && (Text.Contains("` (\n  `", StringComparison.Ordinal) || Text.Contains("\" (\n  \"", StringComparison.Ordinal));

    private CharacterSet? Client { get; init; } = CharacterSet.Utf8mb4;

    private bool LiteralsKeepCharacters { get; init; } = true;

    public static QueryEvent Read(in BinlogEvent logEvent, SqlDialect server, int limit)
    {
        var reader = new PayloadReader(logEvent.Body);
        reader.ReadUInt64();
        int databaseLength = reader.ReadByte();
        int errorNumber = reader.ReadUInt16();
        int statusLength = reader.ReadUInt16();
        reader.ReadBytes(logEvent.Type == EventType.ExecuteLoad ? LoadFields : 0);
        var status = new PayloadReader(reader.ReadBytes(statusLength));
        ReadOnlySpan<byte> database = reader.ReadBytes(databaseLength + 1)[..^1];
        ReadOnlySpan<byte> text = logEvent.Type == EventType.CompressedQuery ? Inflation.InflateTail(reader.Rest, limit) : reader.Rest;
        if (text.SequenceEqual("BEGIN"u8))
            return Begin;

        (ulong mode, CharacterSet? client, CharacterSet? literals, CharacterSet? serverDefault) = ReadSettings(status);
        return new QueryEvent(
            Encoding.UTF8.GetString(database),
            (client ?? CharacterSet.Utf8mb4).Encoding.GetString(text),
            server with { AnsiQuotes = (mode & AnsiQuotes) != 0, NoBackslashEscapes = (mode & NoBackslashEscapes) != 0 })
        {
            TakesRealAsFloat = (mode & RealAsFloat) != 0,
            HasForeignTypes = (mode & OracleOrMaxDb) != 0,
            HasFailed = errorNumber != 0,
            MayUseTemporaryTables = logEvent.IsSessionSpecific,
            Client = client,
            LiteralsKeepCharacters =
                client is not null && client != CharacterSet.Binary && (literals == client || literals == CharacterSet.Utf8mb4),
            ServerCharacterSet = serverDefault,
        };
    }

    // Each setting has a length of its own. The two that matter here come early.
    private static (ulong SqlMode, CharacterSet? Client, CharacterSet? Literals, CharacterSet? Server) ReadSettings(PayloadReader status)
    {
        ulong mode = 0;
        while (!status.IsAtEnd)
        {
            switch (status.ReadByte())
            {
                case 0 or 3:
                    status.ReadUInt32();
                    break;
                case 1:
                    mode = status.ReadUInt64();
                    break;
                case 6:
                    status.ReadBytes(status.ReadByte());
                    break;
                case CollationsOfCharacterSets:
                    status.ReadBytes(4 * status.ReadByte());
                    break;
                case 4:
                    return (mode, ReadCharacterSet(ref status), ReadCharacterSet(ref status), ReadCharacterSet(ref status));
                default:
                    return (mode, null, null, null);
            }
        }

        return (mode, null, null, null);
    }

    private static CharacterSet? ReadCharacterSet(ref PayloadReader status) => CharacterSet.FromCollation(status.ReadUInt16());
}
