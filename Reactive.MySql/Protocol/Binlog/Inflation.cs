using System.IO.Compression;
using Reactive.MySql.Protocol.Classic;
using ZstdSharp;

namespace Reactive.MySql.Protocol.Binlog;

/// <summary>Reads compressed bytes. Memory grows with what they really hold, never with the length that they claim.</summary>
internal static class Inflation
{
    private const int FirstCapacity = 64 * 1024;

    /// <summary>Inflates the tail of one of MariaDB's compressed events: a marker, the length, then zlib data.</summary>
    public static byte[] InflateTail(ReadOnlySpan<byte> bytes, int limit)
    {
        var reader = new PayloadReader(bytes);
        byte marker = reader.ReadByte();
        if (marker is < 0x81 or > 0x84)
            throw BinlogEvent.Malformed("compressed event");

        long length = (long)reader.ReadBigEndian(marker & 7);
        using var stream = new ZLibStream(new MemoryStream(reader.Rest.ToArray()), CompressionMode.Decompress);
        return ReadExactly(stream, length, limit);
    }

    public static byte[] ReadExactly(Stream stream, long length, int limit)
    {
        if (length > limit)
            throw Limits.MessageTooLarge(limit);

        byte[] bytes = new byte[Math.Min(length, FirstCapacity)];
        for (int filled = 0; ; Array.Resize(ref bytes, (int)Math.Min(length, 2L * filled)))
        {
            filled += Fill(stream, bytes.AsSpan(filled));
            if (filled < bytes.Length)
                throw BinlogEvent.Malformed("compressed event");
            if (filled == length)
                return bytes;
        }
    }

    /// <returns>How many bytes it read, which is fewer than asked only at the end.</returns>
    public static int Fill(Stream stream, Span<byte> buffer)
    {
        try
        {
            return stream.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false);
        }
        catch (Exception error) when (error is ZstdException or InvalidDataException or IOException)
        {
            throw BinlogEvent.Malformed("compressed event", error);
        }
    }
}
