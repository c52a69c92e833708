using System.Buffers.Binary;

namespace Reactive.MySql.Protocol.Classic;

/// <summary>Cuts a byte stream into messages, joining the packets of one that is 16 MiB or longer.</summary>
internal sealed class PacketDecoder
{
    public const int HeaderSize = 4;
    public const int FullPacket = 0xFFFFFF;

    private readonly OutputBuffer _partial = new();
    private uint _header;
    private int _headerBytes;
    private int _missing;
    private bool _startsReply = true;

    public int MaxMessageSize { get; set; } = Limits.LoginMessageBytes;

    /// <summary>Off under compression, where the server numbers inner packets erratically.</summary>
    public bool ChecksSequence { get; set; } = true;

    public byte LastSequence { get; private set; }

    public bool HasPartialMessage => _headerBytes > 0 || _partial.Length > 0;

    /// <summary>The next packet starts a reply, whose first number depends on how many packets the request took.</summary>
    public void StartReply() => _startsReply = true;

    public void Decode(ReadOnlySpan<byte> bytes, IMessageHandler handler)
    {
        while (!bytes.IsEmpty)
        {
            // The usual case: a whole message lies in these bytes and is handed over without a copy.
            if (!HasPartialMessage && BinaryPrimitives.TryReadUInt32LittleEndian(bytes, out uint header))
            {
                int length = (int)(header & FullPacket);
                if (length <= bytes.Length - HeaderSize && length < FullPacket)
                {
                    Accept(header);
                    handler.OnMessage(bytes.Slice(HeaderSize, length));
                    bytes = bytes[(HeaderSize + length)..];
                    continue;
                }
            }

            bytes = bytes[Gather(bytes, handler)..];
        }
    }

    public void Release() => _partial.Clear();

    private int Gather(ReadOnlySpan<byte> bytes, IMessageHandler handler)
    {
        int used = 0;
        while (_headerBytes < HeaderSize)
        {
            if (used == bytes.Length)
                return used;
            _header = (_header >> 8) | ((uint)bytes[used++] << 24);
            if (++_headerBytes == HeaderSize)
            {
                Accept(_header);
                _missing = (int)(_header & FullPacket);
            }
        }

        int count = Math.Min(_missing, bytes.Length - used);
        _partial.Append(bytes.Slice(used, count));
        _missing -= count;
        if (_missing == 0)
        {
            _headerBytes = 0;
            if ((_header & FullPacket) != FullPacket)
            {
                handler.OnMessage(_partial.Written);
                _partial.Clear();
            }
        }

        return used + count;
    }

    private void Accept(uint header)
    {
        byte sequence = (byte)(header >> 24);
        if (sequence != (byte)(LastSequence + 1) && ChecksSequence && !_startsReply)
            throw new MySqlProtocolException("The server's packets arrived out of order.");
        if ((header & FullPacket) + _partial.Length > MaxMessageSize)
            throw Limits.MessageTooLarge(MaxMessageSize);
        LastSequence = sequence;
        _startsReply = false;
    }
}
