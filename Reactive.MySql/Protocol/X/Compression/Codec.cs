using System.IO.Compression;
using K4os.Compression.LZ4.Streams;
using ZstdSharp;

namespace Reactive.MySql.Protocol.X.Compression;

/// <summary>
/// One connection's compression. Deflate and zstd are streams that last as long as it does; each LZ4 payload stands alone.
/// </summary>
internal sealed class Codec(MySqlCompression algorithm) : IDisposable
{
    private const int ZstdBufferSize = 16 * 1024;

    private readonly PayloadQueue _payloads = new();
    private readonly MemoryStream _compressed = new();
    private Stream? _inflater;
    private ZLibStream? _deflater;

    public static string NameOf(MySqlCompression algorithm) => algorithm switch
    {
        MySqlCompression.Zstd => "zstd_stream",
        MySqlCompression.Lz4 => "lz4_message",
        _ => "deflate_stream",
    };

    /// <summary>Takes the next payload from the server.</summary>
    public void Feed(ReadOnlyMemory<byte> payload)
    {
        if (algorithm == MySqlCompression.Lz4)
        {
            _inflater?.Dispose();
            _inflater = LZ4Frame.Decode(payload).AsStream();
            return;
        }

        _payloads.Add(payload);
        _inflater ??= algorithm == MySqlCompression.Zstd
            ? new DecompressionStream(_payloads, ZstdBufferSize)
            : new ZLibStream(_payloads, CompressionMode.Decompress);
    }

    /// <summary>Fills <paramref name="plain"/> from the payload that was fed last.</summary>
    public void Inflate(Span<byte> plain)
    {
        try
        {
            _inflater!.ReadExactly(plain);
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // The three libraries have no exception type in common for bad input.
            throw new MySqlProtocolException("The server sent a compressed frame that is damaged or shorter than its stated size.", error);
        }
    }

    public byte[] Compress(ReadOnlySpan<byte> plain)
    {
        if (algorithm == MySqlCompression.Zstd)
        {
            using var compressor = new Compressor();
            return compressor.Wrap(plain).ToArray();
        }

        if (algorithm == MySqlCompression.Lz4)
        {
            using Stream frame = LZ4Stream.Encode(_compressed, leaveOpen: true);
            frame.Write(plain);
        }
        else
        {
            // Flushed and never finished: a server that gets more after the end of the stream spins for ever.
            _deflater ??= new ZLibStream(_compressed, CompressionLevel.Fastest, leaveOpen: true);
            _deflater.Write(plain);
            _deflater.Flush();
        }

        byte[] payload = _compressed.ToArray();
        _compressed.SetLength(0);
        _compressed.Capacity = 0;
        return payload;
    }

    public void Dispose()
    {
        _inflater?.Dispose();
        _deflater?.Dispose();
        _payloads.Dispose();
        _compressed.Dispose();
    }
}
