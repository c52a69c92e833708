namespace Reactive.MySql.Protocol.X.Compression;

/// <summary>The payloads of a connection as one stream, for a decompressor whose state carries from each to the next.</summary>
internal sealed class PayloadQueue : Stream
{
    // A decompressor may leave the marker that ends a payload unread, but no more.
    private const int MostLeftOver = 1024;

    private ReadOnlyMemory<byte> _unread;

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public void Add(ReadOnlyMemory<byte> payload)
    {
        if (_unread.Length > MostLeftOver)
            throw new MySqlProtocolException("The server sent a compressed frame that is longer than its stated size.");
        _unread = _unread.IsEmpty ? payload : (byte[])[.. _unread.Span, .. payload.Span];
    }

    public override int Read(Span<byte> buffer)
    {
        int count = Math.Min(buffer.Length, _unread.Length);
        _unread.Span[..count].CopyTo(buffer);
        _unread = count == _unread.Length ? default : _unread[count..];
        return count;
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}
