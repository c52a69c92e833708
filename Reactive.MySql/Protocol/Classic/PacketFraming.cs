using System.Buffers.Binary;

namespace Reactive.MySql.Protocol.Classic;

/// <summary>Puts messages into numbered packets and takes them out again, through the compressed layer once that is on.</summary>
internal sealed class PacketFraming
{
    private const int HeaderSize = PacketDecoder.HeaderSize;
    private const int FullPacket = PacketDecoder.FullPacket;

    private CompressedFrames? _compressed;
    private int _start;
    private byte _sequence;
    private byte _frameSequence;

    public PacketDecoder Decoder { get; } = new();

    public bool HasPartialMessage => Decoder.HasPartialMessage || _compressed is { HasPartialFrame: true };

    public void StartCompression(MySqlCompression algorithm)
    {
        _compressed = new CompressedFrames(algorithm);
        Decoder.ChecksSequence = false;
    }

    public int Decode(ReadOnlySpan<byte> bytes, IMessageHandler handler)
    {
        if (_compressed is not null)
            return _compressed.Decode(bytes, Decoder, handler);
        Decoder.Decode(bytes, handler);
        return bytes.Length;
    }

    public void Release()
    {
        Decoder.Release();
        _compressed?.Release();
    }

    public void BeginCommand(OutputBuffer output, CommandCode code)
    {
        _sequence = _frameSequence = 0;
        BeginMessage(output);
        output.WriteByte((byte)code);
    }

    /// <summary>Numbers the next message as the answer to the last one received.</summary>
    public void TakeTurn()
    {
        _frameSequence = (byte)((_compressed?.LastSequence ?? 0) + 1);
        _sequence = _compressed is null ? (byte)(Decoder.LastSequence + 1) : _frameSequence;
        Decoder.StartReply();
    }

    public void BeginMessage(OutputBuffer output)
    {
        _start = output.Length;
        output.Append(HeaderSize);
    }

    /// <summary>
    /// Ends the message begun last, refusing one longer than <paramref name="limit"/>, for which the server would hang up.
    /// </summary>
    public void End(OutputBuffer output, int limit = int.MaxValue)
    {
        int length = output.Length - _start - HeaderSize;
        if (length >= limit)
            throw Limits.RequestTooLarge(length, limit, "max_allowed_packet");

        // A full packet always has a successor, even an empty one. Later packets move up to make room for the headers.
        int fullPackets = length / FullPacket;
        output.Append(fullPackets * HeaderSize);
        Span<byte> message = output.Written[_start..];
        for (int i = fullPackets; i >= 0; i--)
        {
            int size = i == fullPackets ? length % FullPacket : FullPacket;
            Span<byte> packet = message[(i * (HeaderSize + FullPacket))..];
            if (i > 0)
                message.Slice(HeaderSize + (i * FullPacket), size).CopyTo(packet[HeaderSize..]);
            BinaryPrimitives.WriteUInt32LittleEndian(packet, (uint)size | ((uint)(byte)(_sequence + i) << 24));
        }

        _sequence += (byte)(fullPackets + 1);
        _compressed?.Encode(output, _start, ref _frameSequence);
        output.Commit();
    }
}
