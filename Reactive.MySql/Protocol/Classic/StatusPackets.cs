using System.Text;

namespace Reactive.MySql.Protocol.Classic;

/// <summary>Reads OK, EOF and ERR packets, and applies what they say to the session's state.</summary>
internal sealed class StatusPackets(ClassicProtocol protocol)
{
    public const byte Ok = 0x00;
    public const byte Eof = 0xFE;
    public const byte Error = 0xFF;

    private const byte VariableChanged = 0;
    private const byte DatabaseChanged = 1;
    private const byte StateChanged = 2;
    private const byte Gtids = 3;

    /// <summary>The flags of the last OK or EOF.</summary>
    public ServerStatus Status { get; private set; }

    /// <summary>Whether the server has flagged a change of session state since this was last cleared.</summary>
    public bool SawStateChange { get; set; }

    /// <summary>Whether the server has ever reported the client's character set, which every set-up assigns.</summary>
    public bool HasSeenVariable { get; private set; }

    /// <summary>An error after which it is not yet known whether the transaction survived.</summary>
    public MySqlException? UnsettledError { get; set; }

    private Encoding MessageEncoding =>
        protocol.State.Values.ResultCharacterSet is { IsUsableAsClient: true } results ? results.Encoding : Encoding.UTF8;

    /// <summary>A row can start with the same byte, but only if it fills a packet.</summary>
    public static bool IsEof(ReadOnlySpan<byte> message) => message is [Eof, ..] && message.Length < PacketDecoder.FullPacket;

    public MySqlException ReadError(ReadOnlySpan<byte> message)
    {
        var reader = new PayloadReader(message[1..]);
        int number = reader.ReadUInt16();

        // An error sent in place of the greeting has no SQLSTATE.
        string? state = reader.Rest is [(byte)'#', _, _, _, _, _, ..] ? Encoding.ASCII.GetString(reader.ReadBytes(6)[1..]) : null;
        string text = MessageEncoding.GetString(reader.Rest);
        return ServerErrors.Create(number, state, protocol.Options.Paranoid ? ServerErrors.Redact(text) : text);
    }

    /// <summary>Reads the packet that ends a run of columns or rows.</summary>
    public ExecuteResult ReadEof(ReadOnlySpan<byte> message)
    {
        if (protocol.Has(Capabilities.DeprecateEof))
            return ReadOk(message);

        var reader = new PayloadReader(message[1..]);
        int warnings = reader.ReadUInt16();
        Apply((ServerStatus)reader.ReadUInt16());
        return new ExecuteResult { WarningCount = warnings };
    }

    public ExecuteResult ReadOk(ReadOnlySpan<byte> message)
    {
        var reader = new PayloadReader(message[1..]);
        long affected = (long)reader.ReadLengthEncoded();
        ulong insertId = reader.ReadLengthEncoded();
        Apply((ServerStatus)reader.ReadUInt16());
        int warnings = reader.ReadUInt16();

        // Servers put a length before the text even without session tracking, but some proxies do not.
        bool hasLength = !reader.IsAtEnd && (protocol.Has(Capabilities.SessionTrack) || reader.Rest[0] == reader.Rest.Length - 1);
        ReadOnlySpan<byte> info = hasLength ? reader.ReadLengthEncodedBytes() : reader.ReadBytes(reader.Rest.Length);
        if (Status.HasFlag(ServerStatus.SessionStateChanged) && !reader.IsAtEnd)
            ReadChanges(new PayloadReader(reader.ReadLengthEncodedBytes()));
        return new ExecuteResult(affected, insertId)
        {
            WarningCount = warnings,
            Info = info.IsEmpty ? null : Encoding.UTF8.GetString(info),
        };
    }

    private void Apply(ServerStatus status)
    {
        Status = status;
        protocol.State.AutoCommit = status.HasFlag(ServerStatus.AutoCommit);
        protocol.State.SetInTransaction(status.HasFlag(ServerStatus.InTransaction), UnsettledError);
        UnsettledError = null;
    }

    private void ReadChanges(PayloadReader changes)
    {
        SessionState state = protocol.State;
        while (!changes.IsAtEnd)
        {
            byte kind = changes.ReadByte();
            var change = new PayloadReader(changes.ReadLengthEncodedBytes());
            switch (kind)
            {
                case VariableChanged:
                    string name = ReadText(ref change);
                    HasSeenVariable |= name == "character_set_client";
                    state.SetVariable(name, ReadText(ref change));
                    break;
                case DatabaseChanged:
                    state.Database = ReadText(ref change) is { Length: > 0 } database ? database : null;
                    break;
                case StateChanged:
                    SawStateChange = true;
                    break;
                case Gtids:
                    change.ReadByte();
                    state.SetVariable("last_gtid", ReadText(ref change));
                    break;
            }
        }
    }

    private static string ReadText(ref PayloadReader reader) => Encoding.UTF8.GetString(reader.ReadLengthEncodedBytes());
}
