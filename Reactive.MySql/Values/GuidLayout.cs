namespace Reactive.MySql.Values;

/// <summary>The byte orders of a <see cref="Guid"/> in a BINARY(16).</summary>
internal static class GuidLayout
{
    public const int Length = 16;

    public static bool IsBinary(MySqlGuidFormat format) =>
        format is MySqlGuidFormat.Binary16 or MySqlGuidFormat.TimeSwapBinary16 or MySqlGuidFormat.LittleEndianBinary16;

    /// <summary>The order of 16 bytes that are read or loaded as a Guid, also where the options store Guids as text.</summary>
    public static MySqlGuidFormat Of(MySqlOptions options) => options.GuidFormat switch
    {
        MySqlGuidFormat.None or MySqlGuidFormat.Char36 or MySqlGuidFormat.Char32 when options.LittleEndianGuids =>
            MySqlGuidFormat.LittleEndianBinary16,
        var format => IsBinary(format) ? format : MySqlGuidFormat.Binary16,
    };

    public static byte[] ToBytes(Guid value, MySqlGuidFormat format)
    {
        byte[] bytes = new byte[Length];
        Write(value, format, bytes);
        return bytes;
    }

    public static Guid Read(ReadOnlySpan<byte> bytes, MySqlGuidFormat format) => format == MySqlGuidFormat.TimeSwapBinary16
        ? new([.. bytes[4..8], .. bytes[2..4], .. bytes[..2], .. bytes[8..]], bigEndian: true)
        : new(bytes, bigEndian: format != MySqlGuidFormat.LittleEndianBinary16);

    public static void Write(Guid value, MySqlGuidFormat format, Span<byte> bytes)
    {
        value.TryWriteBytes(bytes, bigEndian: format != MySqlGuidFormat.LittleEndianBinary16, out _);
        if (format == MySqlGuidFormat.TimeSwapBinary16)
        {
            ReadOnlySpan<byte> swapped = [bytes[6], bytes[7], bytes[4], bytes[5], bytes[0], bytes[1], bytes[2], bytes[3]];
            swapped.CopyTo(bytes);
        }
    }
}
