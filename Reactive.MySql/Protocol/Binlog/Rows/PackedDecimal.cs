namespace Reactive.MySql.Protocol.Binlog.Rows;

/// <summary>
/// The stored form of a DECIMAL: big-endian groups of nine digits, the first bit flipped, and all bits flipped if negative.
/// </summary>
internal static class PackedDecimal
{
    /// <summary>A column has at most 65 digits, but the result of arithmetic stored in JSON can have more.</summary>
    public const int MostDigits = 81;

    /// <summary>Room for the digits, a sign, a leading zero and a point.</summary>
    public const int LongestText = MostDigits + 3;

    private const int GroupDigits = 9;

    private static ReadOnlySpan<byte> BytesForDigits => [0, 1, 1, 2, 2, 3, 3, 4, 4, 4];

    public static int SizeOf(int precision, int scale) => SizeOf(precision - scale) + SizeOf(scale);

    /// <summary>Writes the number as the server prints it, into <paramref name="text"/>, and returns that part of it.</summary>
    public static Span<byte> Print(int precision, int scale, ReadOnlySpan<byte> packed, Span<byte> text)
    {
        if (precision is 0 or > MostDigits || scale > precision || packed.Length < SizeOf(precision, scale))
            throw BinlogEvent.Malformed("DECIMAL");

        int whole = precision - scale;
        bool isNegative = packed[0] < 0x80;
        int read = 0, end = 2;
        text[1] = (byte)'0';
        for (int left = whole, digits; left > 0; left -= digits, end += digits)
            ReadGroup(packed, ref read, isNegative, text.Slice(end, digits = ((left - 1) % GroupDigits) + 1));

        int start = 1;
        while (start < end - 1 && text[start] == '0')
            start++;
        if (isNegative)
            text[--start] = (byte)'-';

        if (scale > 0)
            text[end++] = (byte)'.';
        for (int left = scale, digits; left > 0; left -= digits, end += digits)
            ReadGroup(packed, ref read, isNegative, text.Slice(end, digits = Math.Min(left, GroupDigits)));
        return text[start..end];
    }

    private static int SizeOf(int digits) => (digits / GroupDigits * 4) + BytesForDigits[digits % GroupDigits];

    private static void ReadGroup(ReadOnlySpan<byte> packed, ref int read, bool isNegative, Span<byte> digits)
    {
        uint value = 0;
        for (int end = read + BytesForDigits[digits.Length]; read < end; read++)
            value = (value << 8) | (byte)(packed[read] ^ (isNegative ? 0xFF : 0) ^ (read == 0 ? 0x80 : 0));
        for (int i = digits.Length - 1; i >= 0; i--, value /= 10)
            digits[i] = (byte)('0' + (value % 10));
        if (value != 0)
            throw BinlogEvent.Malformed("DECIMAL");
    }
}
