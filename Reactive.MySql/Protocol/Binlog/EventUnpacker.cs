using System.Buffers.Binary;
using System.IO.Hashing;
using Reactive.MySql.Protocol.Classic;
using ZstdSharp;

namespace Reactive.MySql.Protocol.Binlog;

/// <summary>
/// Turns a dump's messages into events: it verifies checksums, and inflates a compressed transaction one event at a time.
/// </summary>
/// <param name="limit">The most bytes that an inflated event may take.</param>
internal sealed class EventUnpacker(int limit) : IDisposable
{
    private const int ChecksumSize = 4;
    private const ushort SessionSpecificFlag = 0x04;
    private const ushort IgnorableFlag = 0x80;
    private const ulong Zstd = 0;
    private const ulong Uncompressed = 255;

    // The dump asks for checksums, so the events before the first format description have them.
    private bool _hasChecksums = true;
    private Stream? _payload;
    private uint _payloadEnd;

    /// <summary>Reads one message. If it is a compressed transaction, <see cref="TryInflate"/> then gives the events inside it.</summary>
    public BinlogEvent Read(ReadOnlySpan<byte> message)
    {
        BinlogEvent header = ReadHeader(message, out uint length);
        if (length != message.Length)
            throw BinlogEvent.Malformed("event length");

        bool describesFormat = header.Type == EventType.FormatDescription;
        int end = message.Length - (_hasChecksums || describesFormat ? ChecksumSize : 0);
        if (end < BinlogEvent.HeaderSize)
            throw BinlogEvent.Malformed("event length");
        if (describesFormat)
            _hasChecksums = message[end - 1] != 0;
        if (_hasChecksums && Crc32.HashToUInt32(message[..end]) != BinaryPrimitives.ReadUInt32LittleEndian(message[end..]))
            throw new MySqlProtocolException(
                "A binary log event fails its checksum: it was damaged on the server's disk or on the way here.");

        byte[] body = message[BinlogEvent.HeaderSize..end].ToArray();
        if (header.Type == EventType.TransactionPayload)
            (_payload, _payloadEnd) = (OpenPayload(body), header.NextOffset);
        return header with { Body = body };
    }

    public bool TryInflate(out BinlogEvent inner)
    {
        inner = default;
        if (_payload is null)
            return false;

        Span<byte> header = stackalloc byte[BinlogEvent.HeaderSize];
        int count = Inflation.Fill(_payload, header);
        if (count == 0)
        {
            Dispose();
            return false;
        }

        inner = ReadHeader(header[..count], out uint length);
        if (length < BinlogEvent.HeaderSize || inner.Type == EventType.TransactionPayload)
            throw BinlogEvent.Malformed("compressed transaction");
        inner = inner with { NextOffset = _payloadEnd, Body = Inflation.ReadExactly(_payload, length - BinlogEvent.HeaderSize, limit) };
        return true;
    }

    public void Dispose()
    {
        _payload?.Dispose();
        _payload = null;
    }

    private static BinlogEvent ReadHeader(ReadOnlySpan<byte> bytes, out uint length)
    {
        var reader = new PayloadReader(bytes);
        (uint timestamp, var type, uint serverId) = (reader.ReadUInt32(), (EventType)reader.ReadByte(), reader.ReadUInt32());
        length = reader.ReadUInt32();
        (uint nextOffset, ushort flags) = (reader.ReadUInt32(), reader.ReadUInt16());
        return new BinlogEvent(type, timestamp, serverId, nextOffset, (flags & IgnorableFlag) != 0, [])
        {
            IsSessionSpecific = (flags & SessionSpecificFlag) != 0,
        };
    }

    private static Stream OpenPayload(byte[] body)
    {
        var reader = new PayloadReader(body);
        ulong algorithm = Uncompressed;
        for (ulong field; (field = reader.ReadLengthEncoded()) != 0;)
        {
            var value = new PayloadReader(reader.ReadLengthEncodedBytes());
            if (field == 2)
                algorithm = value.ReadLengthEncoded();
        }

        var packed = new MemoryStream(body, body.Length - reader.Rest.Length, reader.Rest.Length);
        return algorithm switch
        {
            Zstd => new BufferedStream(new DecompressionStream(packed)),
            Uncompressed => packed,
            _ => throw new MySqlProtocolException(
                $"A transaction is compressed with algorithm {algorithm}, which the driver does not know. "
                + "Set binlog_transaction_compression=OFF."),
        };
    }
}
