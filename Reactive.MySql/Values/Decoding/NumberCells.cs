using System.Buffers.Binary;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;

namespace Reactive.MySql.Values.Decoding;

/// <summary>Decodes the numbers of every row format, each from a column of its own kind.</summary>
internal static class NumberCells
{
    /// <summary>Any number of this many digits fits 64 bits.</summary>
    private const int MaxShortDigits = 19;
    private const string HiddenBits = "the server sent a BIT expression in a form that hides its value. Add +0 to it.";
    private const int PlusNibble = 0xC, MinusNibble = 0xD;

    private static ReadOnlySpan<double> ExactPowersOfTen =>
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Int128 ReadInteger(ReadOnlySpan<byte> cell, MySqlColumn column) => column.Framing switch
    {
        Framing.Fixed8 => column.IsUnsigned
            ? (Int128)BinaryPrimitives.ReadUInt64LittleEndian(cell)
            : BinaryPrimitives.ReadInt64LittleEndian(cell),
        Framing.Fixed4 => column.IsUnsigned
            ? (long)BinaryPrimitives.ReadUInt32LittleEndian(cell)
            : BinaryPrimitives.ReadInt32LittleEndian(cell),
        Framing.Fixed2 => column.IsUnsigned
            ? (int)BinaryPrimitives.ReadUInt16LittleEndian(cell)
            : BinaryPrimitives.ReadInt16LittleEndian(cell),
        Framing.Fixed1 => column.IsUnsigned ? (int)cell[0] : (sbyte)cell[0],
        Framing.Text => ReadTextInteger(cell, column),
        _ => ReadVarint(cell, column),
    };

    public static ulong ReadBits(ReadOnlySpan<byte> cell, MySqlColumn column)
    {
        if (column.Format == RowFormat.X)
            return ReadXBits(cell, column);

        ulong bits = 0;
        foreach (byte next in cell)
            bits = (bits << 8) | next;

        // An expression such as COALESCE(b, b) has the metadata of a BIT column but is sent as decimal digits,
        // and IF(c, b, b) as bits that were converted as if they were text.
        int width = (int)Math.Clamp(column.Length, 1, 64);
        ulong max = ulong.MaxValue >> (64 - width);
        bool canBeBits = cell.Length == (width + 7) / 8 && bits <= max;
        if (canBeBits && column.OriginalName.Length > 0)
            return bits;

        bool isNumber = ulong.TryParse(cell, NumberStyles.None, CultureInfo.InvariantCulture, out ulong digits);
        bool canBeDigits = isNumber && digits <= max && cell is not [(byte)'0', _, ..];
        if (canBeBits != canBeDigits)
            return canBeBits ? bits : digits;

        throw Misfit.Value(column, typeof(ulong), HiddenBits);
    }

    /// <summary>Reads a FLOAT, widened, or a DOUBLE.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double ReadFloat(ReadOnlySpan<byte> cell, MySqlColumn column) => (column.Format, cell.Length) switch
    {
        (RowFormat.Text, _) => ReadTextFloat(cell, column),
        (_, sizeof(double)) => BinaryPrimitives.ReadDoubleLittleEndian(cell),
        (_, sizeof(float)) => BinaryPrimitives.ReadSingleLittleEndian(cell),
        _ => throw Misfit.Malformed(column),
    };

    /// <summary>Reads a DECIMAL of up to 19 digits, which nearly all are; false for any other.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryReadShortDecimal(ReadOnlySpan<byte> cell, MySqlColumn column, out decimal value)
    {
        (ulong digits, int scale, bool negative) = column.Format == RowFormat.X ? ScanPacked(cell) : Scan(cell);
        value = scale < 0 ? default : new((int)digits, (int)(digits >> 32), 0, negative && digits != 0, (byte)scale);
        return scale >= 0;
    }

    public static MySqlDecimal ReadDecimal(ReadOnlySpan<byte> cell, MySqlColumn column)
    {
        string text = column.Format == RowFormat.X ? Unpack(cell, column) : Encoding.Latin1.GetString(cell);
        return MySqlDecimal.TryParse(text, int.MaxValue, out MySqlDecimal value) ? value : throw Misfit.Malformed(column);
    }

    private static Int128 ReadVarint(ReadOnlySpan<byte> cell, MySqlColumn column)
    {
        int position = 0;
        ulong raw = Varint.Read(cell, ref position);
        return column.IsUnsigned ? (Int128)raw : (long)(raw >> 1) ^ -(long)(raw & 1);
    }

    private static Int128 ReadTextInteger(ReadOnlySpan<byte> cell, MySqlColumn column)
    {
        if (Scan(cell) is (ulong digits, 0, bool negative))
            return negative ? -(Int128)digits : digits;

        return Int128.TryParse(cell, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out Int128 value)
            ? value
            : throw Misfit.Malformed(column);
    }

    private static double ReadTextFloat(ReadOnlySpan<byte> cell, MySqlColumn column)
    {
        // Both operands are exact, so one division rounds correctly.
        if (column.Kind == ValueKind.Double && Scan(cell) is ( <= 1UL << 53 and var digits, >= 0 and var scale, bool negative))
            return (negative ? -(double)digits : digits) / ExactPowersOfTen[scale];

        if (column.Kind == ValueKind.Single)
            return float.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out float single)
                ? single
                : throw Misfit.Malformed(column);

        return double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            ? value
            : throw Misfit.Malformed(column);
    }

    /// <summary>Reads text like -12.50 of up to 19 digits. The scale is -1 for any other text.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (ulong Digits, int Scale, bool Negative) Scan(ReadOnlySpan<byte> text)
    {
        bool negative = text is [(byte)'-', ..];
        if (negative)
            text = text[1..];
        if (text.Length is 0 or > MaxShortDigits)
            return (0, -1, false);

        ulong digits = 0;
        int scale = 0;
        for (int i = 0; i < text.Length; i++)
        {
            uint digit = (uint)(text[i] - '0');
            if (digit <= 9)
                digits = (digits * 10) + digit;
            else if (text[i] == '.' && scale == 0 && i < text.Length - 1)
                scale = text.Length - 1 - i;
            else
                return (0, -1, false);
        }

        return (digits, scale, negative);
    }

    /// <summary>The same for X's form: a scale, then two digits a byte up to a sign.</summary>
    private static (ulong Digits, int Scale, bool Negative) ScanPacked(ReadOnlySpan<byte> cell)
    {
        if (cell.Length is < 2 or > 1 + ((MaxShortDigits + 1) / 2) || cell[0] > MaxShortDigits)
            return (0, -1, false);

        ulong digits = 0;
        foreach (byte pair in cell[1..])
        {
            uint nibble = (uint)pair >> 4;
            if (nibble <= 9)
            {
                digits = (digits * 10) + nibble;
                nibble = pair & 0xFu;
            }

            if (nibble > 9)
                return (digits, nibble is PlusNibble or MinusNibble ? cell[0] : -1, nibble == MinusNibble);

            digits = (digits * 10) + nibble;
        }

        return (0, -1, false);
    }

    private static string Unpack(ReadOnlySpan<byte> cell, MySqlColumn column)
    {
        string nibbles = Convert.ToHexString(cell[1..]);
        int sign = nibbles.AsSpan().IndexOfAny('C', 'D');
        if (sign < 0)
            throw Misfit.Malformed(column);

        string digits = nibbles[..sign].PadLeft(cell[0] + 1, '0');
        return (nibbles[sign] == 'D' ? "-" : "") + digits.Insert(digits.Length - cell[0], ".");
    }

    // The X Plugin makes a number of the bytes that a classic cell would have, which loses their count and all but eight of them.
    private static ulong ReadXBits(ReadOnlySpan<byte> cell, MySqlColumn column)
    {
        int position = 0;
        ulong bits = Varint.Read(cell, ref position);
        if (column.OriginalName.Length > 0)
            return bits;

        Span<byte> whole = stackalloc byte[sizeof(ulong)];
        BinaryPrimitives.WriteUInt64BigEndian(whole, bits);
        ReadOnlySpan<byte> bytes = whole.TrimStart((byte)0);
        ulong max = ulong.MaxValue >> (64 - (int)Math.Clamp(column.Length, 1, 64));
        bool canBeDigits = ulong.TryParse(bytes, NumberStyles.None, CultureInfo.InvariantCulture, out ulong digits) && digits <= max;
        bool mayBeMangled = bytes.Length == sizeof(ulong) || (bytes.Length > 1 && bytes.ContainsAnyInRange((byte)0xC2, byte.MaxValue));
        return canBeDigits != (bits <= max) && !mayBeMangled
            ? (canBeDigits ? digits : bits)
            : throw Misfit.Value(column, typeof(ulong), HiddenBits);
    }
}
