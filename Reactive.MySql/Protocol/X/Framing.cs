using System.Buffers.Binary;
using Google.Protobuf;
using Reactive.MySql.Protocol.X.Compression;
using Reactive.MySql.Protocol.X.Messages;

namespace Reactive.MySql.Protocol.X;

/// <summary>Frames in both directions. It inflates compressed ones and diverts notices, so that exchanges see neither.</summary>
internal sealed class Framing(SessionState state, NoticeReader notices) : IMessageHandler
{
    public const string PacketLimitVariable = "mysqlx_max_allowed_packet";

    // Less than this is not worth the time.
    private const int SmallestCompressed = 1024;
    private const int InflationStep = 64 * 1024;

    private readonly FrameDecoder _frames = new();
    private readonly FrameDecoder _inflatedFrames = new();
    private readonly OutputBuffer _inflated = new();
    private IMessageHandler? _handler;
    private bool _isInflating;

    public Failures Errors { get; } = new(state.Values.Options.Paranoid);

    public Codec? Codec { get; set; }

    public int MaxMessageSize
    {
        get => _frames.MaxMessageSize;
        set => _frames.MaxMessageSize = _inflatedFrames.MaxMessageSize = value;
    }

    public bool HasPartialMessage => _frames.HasPartialMessage;

    public int Decode(ReadOnlySpan<byte> bytes, IMessageHandler handler)
    {
        _handler = handler;
        try
        {
            return _frames.Decode(bytes, this);
        }
        catch (InvalidProtocolBufferException error)
        {
            throw new MySqlProtocolException("The server sent a message that is damaged or nested too deeply.", error);
        }
    }

    /// <summary>Refuses a message that is too large, on which the server would hang up without a word.</summary>
    /// <returns>Its size.</returns>
    public int CheckSize(IMessage? message)
    {
        int size = message?.CalculateSize() ?? 0;
        return size < state.Server.MaxAllowedPacket
            ? size
            : throw Limits.RequestTooLarge(size + 1L, state.Server.MaxAllowedPacket, PacketLimitVariable);
    }

    public void Write(OutputBuffer output, ClientFrame type, IMessage? message = null)
    {
        int size = CheckSize(message);
        int limit = state.Server.MaxAllowedPacket;
        int start = output.Length;
        Append(output, type, message, size);

        // Bytes that do not compress grow a little, and must still fit.
        if (Codec is { } codec && size >= SmallestCompressed && size < limit - (limit / 16))
        {
            var compressed = new Compressed
            {
                PlainSize = (ulong)(output.Length - start),
                Payload = UnsafeByteOperations.UnsafeWrap(codec.Compress(output.Written[start..])),
            };
            output.Truncate(start);
            Append(output, ClientFrame.Compressed, compressed, compressed.CalculateSize());
        }

        output.Commit();
    }

    /// <summary>Gives back the pooled memory of a connection that has closed, perhaps in the middle of a frame.</summary>
    public void Release()
    {
        Codec?.Dispose();
        _frames.Release();
        _inflatedFrames.Release();
        _inflated.Clear();
    }

    void IMessageHandler.OnMessage(ReadOnlySpan<byte> message)
    {
        switch ((ServerFrame)message[0])
        {
            case ServerFrame.Notice:
                notices.Read(Notice.Parser.ParseFrom(message[1..]));
                break;
            case ServerFrame.Compressed:
                Inflate(Compressed.Parser.ParseFrom(message[1..]));
                break;
            default:
                _handler!.OnMessage(message);
                break;
        }
    }

    private static void Append(OutputBuffer output, ClientFrame type, IMessage? message, int size)
    {
        Span<byte> frame = output.Append(FrameDecoder.HeaderSize + 1 + size);
        BinaryPrimitives.WriteInt32LittleEndian(frame, size + 1);
        frame[FrameDecoder.HeaderSize] = (byte)type;
        message?.WriteTo(frame[(FrameDecoder.HeaderSize + 1)..]);
    }

    // Step by step, so that memory follows the bytes that really come out and not the size that the frame declares.
    private void Inflate(Compressed frame)
    {
        if (Codec is null || _isInflating)
            throw new MySqlProtocolException("The server sent a compressed frame where none was agreed.");
        if (frame.PlainSize > (ulong)MaxMessageSize + InflationStep)
            throw Limits.MessageTooLarge(MaxMessageSize);

        _isInflating = true;
        Codec.Feed(frame.Payload.Memory);
        for (int left = (int)frame.PlainSize; left > 0; left -= InflationStep)
        {
            Codec.Inflate(_inflated.Append(Math.Min(left, InflationStep)));
            _inflatedFrames.Decode(_inflated.Written, this);
            _inflated.Clear();
        }

        _isInflating = false;
        if (_inflatedFrames.HasPartialMessage || frame.PlainSize == 0)
            throw new MySqlProtocolException("The server sent a compressed frame that does not hold whole messages.");
    }
}
