using System.Text;
using Reactive.MySql.Protocol.Binlog.Positions;
using Reactive.MySql.Protocol.Classic;

namespace Reactive.MySql.Protocol.Binlog;

/// <summary>Reads the id out of the event that opens a transaction.</summary>
internal sealed class GtidReader
{
    private Guid _lastUuid;
    private string? _lastSource;

    public TransactionId Read(in BinlogEvent logEvent)
    {
        var reader = new PayloadReader(logEvent.Body);
        if (logEvent.Type == EventType.DomainGtid)
            return new TransactionId("", reader.ReadUInt64(), reader.ReadUInt32(), logEvent.ServerId);
        if (logEvent.Type == EventType.TaggedGtid)
            return ReadTagged(reader);

        reader.ReadByte();
        return Create(Format(reader.ReadBytes(16)), reader.ReadUInt64());
    }

    private static TransactionId Create(string source, ulong number) =>
        number is > 0 and <= long.MaxValue ? new TransactionId(source, number) : throw BinlogEvent.Malformed("GTID");

    private static void ExpectField(ref PayloadReader reader, ulong field)
    {
        if (reader.ReadUnary() != field)
            throw BinlogEvent.Malformed("tagged GTID");
    }

    // A version, a size and the last required field come first; then each field follows its number.
    private TransactionId ReadTagged(PayloadReader reader)
    {
        for (int i = 0; i < 3; i++)
            reader.ReadUnary();
        ExpectField(ref reader, 0);
        reader.ReadUnary();

        ExpectField(ref reader, 1);
        Span<byte> uuid = stackalloc byte[16];
        for (int i = 0; i < uuid.Length; i++)
            uuid[i] = (byte)reader.ReadUnary();

        // The lowest bit is the sign.
        ExpectField(ref reader, 2);
        ulong number = reader.ReadUnary() >> 1;

        ExpectField(ref reader, 3);
        string tag = Encoding.ASCII.GetString(reader.ReadBytes((long)reader.ReadUnary())).ToLowerInvariant();
        return GtidSet.IsTag(tag) ? Create($"{Format(uuid)}:{tag}", number) : throw BinlogEvent.Malformed("tagged GTID");
    }

    private string Format(ReadOnlySpan<byte> bytes)
    {
        var uuid = new Guid(bytes, bigEndian: true);
        if (_lastSource is null || uuid != _lastUuid)
            (_lastUuid, _lastSource) = (uuid, uuid.ToString());
        return _lastSource;
    }
}
