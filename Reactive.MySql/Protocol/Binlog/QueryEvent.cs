using System.Text;
using Reactive.MySql.Protocol.Classic;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol.Binlog;

/// <summary>A statement that was logged as text, with what is needed to read it as its session did.</summary>
internal sealed record QueryEvent(string Database, string Text, SqlDialect Dialect)
{
    public static readonly QueryEvent Begin = new("", "BEGIN", SqlDialect.Default);

    private const ulong AnsiQuotes = 1 << 2;
    private const ulong NoBackslashEscapes = 1 << 20;
    private const int LoadFields = 13;

    public static QueryEvent Read(in BinlogEvent logEvent, SqlDialect server, int limit)
    {
        var reader = new PayloadReader(logEvent.Body);
        reader.ReadUInt64();
        int databaseLength = reader.ReadByte();
        reader.ReadUInt16();
        int statusLength = reader.ReadUInt16();
        reader.ReadBytes(logEvent.Type == EventType.ExecuteLoad ? LoadFields : 0);
        var status = new PayloadReader(reader.ReadBytes(statusLength));
        ReadOnlySpan<byte> database = reader.ReadBytes(databaseLength + 1)[..^1];
        ReadOnlySpan<byte> text = logEvent.Type == EventType.CompressedQuery ? Inflation.InflateTail(reader.Rest, limit) : reader.Rest;
        if (text.SequenceEqual("BEGIN"u8))
            return Begin;

        (ulong mode, CharacterSet? characterSet) = ReadSettings(status);
        return new QueryEvent(
            Encoding.UTF8.GetString(database),
            (characterSet ?? CharacterSet.Utf8mb4).Encoding.GetString(text),
            server with { AnsiQuotes = (mode & AnsiQuotes) != 0, NoBackslashEscapes = (mode & NoBackslashEscapes) != 0 });
    }

    // Each setting has a length of its own. The two that matter here are among the first five.
    private static (ulong SqlMode, CharacterSet? CharacterSet) ReadSettings(PayloadReader status)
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
                case 4:
                    return (mode, CharacterSet.FromCollation(status.ReadUInt16()));
                default:
                    return (mode, null);
            }
        }

        return (mode, null);
    }
}
