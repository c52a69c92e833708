using System.Buffers.Binary;
using System.IO.Compression;
using System.Runtime.InteropServices;

namespace Reactive.MySql.Protocol.Classic;

/// <summary>The compressed layer under the packets: frames that each hold a stretch of the packet stream, deflated or as it is.</summary>
internal sealed class CompressedFrames(MySqlCompression algorithm)
{
    public const byte ZstdLevel = 3;
    private const int HeaderSize = 7;

    // Less than this does not shrink.
    private const int SmallestCompressed = 50;

    private readonly OutputBuffer _frame = new();
    private readonly OutputBuffer _plain = new();

    public byte LastSequence { get; private set; }

    public bool HasPartialFrame => _frame.Length > 0;

    /// <summary>Takes bytes up to the end of one frame, and decodes the frame's packets if it is then whole.</summary>
    public int Decode(ReadOnlySpan<byte> bytes, PacketDecoder packets, IMessageHandler handler)
    {
        int used = Fill(bytes, HeaderSize);
        if (_frame.Length < HeaderSize)
            return used;

        int size = HeaderSize + ReadUInt24(_frame.Written);
        used += Fill(bytes[used..], size);
        if (_frame.Length < size)
            return used;

        LastSequence = _frame.Written[3];
        int plainSize = ReadUInt24(_frame.Written[4..]);
        if (plainSize > 0)
            Inflate(_frame.WrittenMemory[HeaderSize..], _plain.Append(plainSize));
        packets.Decode(plainSize > 0 ? _plain.Written : _frame.Written[HeaderSize..], handler);
        Release();
        return used;
    }

    public void Release()
    {
        _plain.Clear();
        _frame.Clear();
    }

    /// <summary>Replaces the packets from <paramref name="start"/> on by frames. The server takes one command to a frame.</summary>
    public void Encode(OutputBuffer output, int start, ref byte sequence)
    {
        var packets = new OutputBuffer();
        packets.Append(output.Written[start..]);
        output.Truncate(start);
        for (ReadOnlySpan<byte> rest = packets.Written; !rest.IsEmpty;)
        {
            ReadOnlySpan<byte> plain = rest[..Math.Min(rest.Length, PacketDecoder.FullPacket)];
            ReadOnlySpan<byte> deflated = plain.Length < SmallestCompressed ? plain : Deflate(plain);
            bool shrank = deflated.Length < plain.Length;
            output.WriteUInt32((uint)(shrank ? deflated : plain).Length | ((uint)sequence++ << 24));
            output.WriteUInt16(shrank ? (ushort)plain.Length : default);
            output.WriteByte(shrank ? (byte)(plain.Length >> 16) : default);
            output.Append(shrank ? deflated : plain);
            rest = rest[plain.Length..];
        }

        packets.Clear();
    }

    private static int ReadUInt24(ReadOnlySpan<byte> bytes) => BinaryPrimitives.ReadUInt16LittleEndian(bytes) | (bytes[2] << 16);

    private int Fill(ReadOnlySpan<byte> bytes, int size)
    {
        int count = Math.Clamp(size - _frame.Length, 0, bytes.Length);
        _frame.Append(bytes[..count]);
        return count;
    }

    private ReadOnlySpan<byte> Deflate(ReadOnlySpan<byte> plain)
    {
        if (algorithm == MySqlCompression.Zstd)
        {
            using var compressor = new ZstdSharp.Compressor(ZstdLevel);
            return compressor.Wrap(plain);
        }

        var result = new MemoryStream();
        using (var zlib = new ZLibStream(result, CompressionLevel.Fastest, leaveOpen: true))
            zlib.Write(plain);
        return result.GetBuffer().AsSpan(0, (int)result.Length);
    }

    // The frame's header states its size, at most 16 MiB, so a frame that inflates to more is refused and never held.
    private void Inflate(ReadOnlyMemory<byte> deflated, Span<byte> plain)
    {
        try
        {
            if (algorithm == MySqlCompression.Zstd)
            {
                using var decompressor = new ZstdSharp.Decompressor();
                if (decompressor.Unwrap(deflated.Span, plain) != plain.Length)
                    throw new InvalidDataException("It is shorter than its header says.");
                return;
            }

            MemoryMarshal.TryGetArray(deflated, out ArraySegment<byte> segment);
            using var zlib = new ZLibStream(new MemoryStream(segment.Array!, segment.Offset, segment.Count), CompressionMode.Decompress);
            zlib.ReadExactly(plain);
            if (zlib.ReadByte() >= 0)
                throw new InvalidDataException("It is longer than its header says.");
        }
        catch (Exception error) when (error is InvalidDataException or IOException or ZstdSharp.ZstdException)
        {
            throw new MySqlProtocolException("The server sent a compressed frame that is damaged or not of its stated size.", error);
        }
    }
}
