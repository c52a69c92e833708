using System.Buffers.Text;
using System.IO.Compression;
using System.Text;

namespace Reactive.MySql.Changes;

/// <summary>Binary fields as one part of a checkpoint: zlib, which has a checksum, in base64url.</summary>
internal static class PackedText
{
    private const int MostBytes = 256 * 1024 * 1024;

    public static string Write(Action<BinaryWriter> write)
    {
        var plain = new MemoryStream();
        using (var writer = new BinaryWriter(plain, Encoding.UTF8, leaveOpen: true))
            write(writer);

        var packed = new MemoryStream();
        using (var zlib = new ZLibStream(packed, CompressionLevel.Optimal, leaveOpen: true))
            plain.WriteTo(zlib);
        return Base64Url.EncodeToString(packed.ToArray());
    }

    /// <exception cref="FormatException">The text is damaged.</exception>
    public static T Read<T>(string text, Func<BinaryReader, T> read)
    {
        try
        {
            using var reader = new BinaryReader(Inflate(Base64Url.DecodeFromChars(text)));
            T value = read(reader);
            return reader.BaseStream.Position == reader.BaseStream.Length ? value : throw new FormatException();
        }
        catch (Exception error) when (error is IOException or InvalidDataException or ArgumentException)
        {
            throw new FormatException(null, error);
        }
    }

    public static void WriteList<T>(this BinaryWriter writer, IReadOnlyCollection<T> items, Action<T> write)
    {
        writer.Write7BitEncodedInt(items.Count);
        foreach (T item in items)
            write(item);
    }

    public static T[] ReadList<T>(this BinaryReader reader, Func<T> read)
    {
        List<T> items = [];
        for (int left = reader.Read7BitEncodedInt(); left > 0; left--)
            items.Add(read());
        return [.. items];
    }

    private static MemoryStream Inflate(byte[] packed)
    {
        using var zlib = new ZLibStream(new MemoryStream(packed), CompressionMode.Decompress);
        var plain = new MemoryStream();
        byte[] buffer = new byte[4096];
        for (int count = zlib.Read(buffer); count > 0; count = zlib.Read(buffer))
            plain.Write(buffer, 0, plain.Length < MostBytes ? count : throw new FormatException());
        plain.Position = 0;
        return plain;
    }
}
