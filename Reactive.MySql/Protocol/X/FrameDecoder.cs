using System.Buffers.Binary;

namespace Reactive.MySql.Protocol.X;

/// <summary>Cuts a byte stream into messages, each a type byte and its body.</summary>
internal sealed class FrameDecoder
{
    public const int HeaderSize = 4;

    private readonly OutputBuffer _partial = new();

    public int MaxMessageSize { get; set; } = Limits.LoginMessageBytes;

    public bool HasPartialMessage => _partial.Length > 0;

    /// <returns>How many bytes it took. It stops after a compressed frame, which may have stood for many more.</returns>
    public int Decode(ReadOnlySpan<byte> bytes, IMessageHandler handler)
    {
        int used = 0;
        while (used < bytes.Length)
        {
            ReadOnlySpan<byte> rest = bytes[used..];
            ReadOnlySpan<byte> message;

            // The usual case: a whole frame lies in these bytes and is handed over without a copy.
            if (!HasPartialMessage && rest.Length >= HeaderSize && SizeOf(rest) is int size && size <= rest.Length)
            {
                message = rest[HeaderSize..size];
                used += size;
            }
            else
            {
                used += Fill(rest, HeaderSize);
                if (_partial.Length < HeaderSize)
                    break;
                size = SizeOf(_partial.Written);
                used += Fill(bytes[used..], size);
                if (_partial.Length < size)
                    break;
                message = _partial.Written[HeaderSize..];
            }

            bool isCompressed = message[0] == (byte)ServerFrame.Compressed;
            handler.OnMessage(message);
            if (HasPartialMessage)
                _partial.Clear();
            if (isCompressed)
                break;
        }

        return used;
    }

    public void Release() => _partial.Clear();

    private int SizeOf(ReadOnlySpan<byte> frame)
    {
        uint length = BinaryPrimitives.ReadUInt32LittleEndian(frame);
        if (length == 0)
            throw new MySqlProtocolException("The server sent a frame without a type.");
        return length <= (uint)MaxMessageSize ? HeaderSize + (int)length : throw Limits.MessageTooLarge(MaxMessageSize);
    }

    private int Fill(ReadOnlySpan<byte> bytes, int size)
    {
        int count = Math.Clamp(size - _partial.Length, 0, bytes.Length);
        _partial.Append(bytes[..count]);
        return count;
    }
}
