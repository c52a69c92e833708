using System.IO.Compression;

namespace Reactive.MySql.Tests.Reliability.Scripts;

/// <summary>256 MiB of zeros, compressed, and never held whole.</summary>
internal static class Zeros
{
    public const int Size = 256 << 20;

    public static byte[] Zlib() => Compress(output => new ZLibStream(output, CompressionLevel.Fastest));

    public static byte[] Zstd() => Compress(output => new ZstdSharp.CompressionStream(output, level: 1));

    private static byte[] Compress(Func<Stream, Stream> wrap)
    {
        var output = new MemoryStream();
        using (Stream compressor = wrap(output))
        {
            byte[] zeros = new byte[1 << 20];
            for (int written = 0; written < Size; written += zeros.Length)
                compressor.Write(zeros);
        }

        return output.ToArray();
    }
}
