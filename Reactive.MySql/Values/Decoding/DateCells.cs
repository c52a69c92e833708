using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace Reactive.MySql.Values.Decoding;

/// <summary>Decodes the dates and times of every row format, each from a column of its own kind.</summary>
internal static class DateCells
{
    private const uint Invalid = uint.MaxValue;

    /// <summary>Far more than TIME's 838, and small enough for the ticks not to overflow.</summary>
    private const uint MaxHours = 999_999;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static DateParts ReadDate(ReadOnlySpan<byte> cell, MySqlColumn column)
    {
        DateParts date = column.Format switch
        {
            RowFormat.Binary => ReadBinaryDate(cell),
            RowFormat.Text => ParseDate(cell),
            _ => ReadXDate(cell),
        };
        return date.TimeOfDay >= 0 ? date : throw Misfit.Malformed(column);
    }

    public static TimeSpan ReadTime(ReadOnlySpan<byte> cell, MySqlColumn column) => column.Format switch
    {
        RowFormat.Binary => ReadBinaryTime(cell),
        RowFormat.Text => ParseTime(cell),
        _ => WithSign(cell[0] != 0, ReadXClock(cell, 1, MaxHours)),
    } ?? throw Misfit.Malformed(column);

    /// <summary>Reads 2020-01-02 or 2020-01-02 03:04:05.678. The time of day is negative for any other text.</summary>
    public static DateParts ParseDate(ReadOnlySpan<byte> text)
    {
        if (text is not [_, _, _, _, (byte)'-', _, _, (byte)'-', _, _, ..])
            return new(0, 0, 0, -1);

        uint century = ParsePair(text, 0), year = ParsePair(text, 2);
        long time = text.Length == 10 ? 0
            : text.Length >= 19 && text[10] is (byte)' ' or (byte)'T' ? ParseClock(ParsePair(text, 11), text[13..], 23)
            : -1;
        return MakeDate((century | year) == Invalid ? Invalid : (century * 100) + year, ParsePair(text, 5), ParsePair(text, 8), time);
    }

    /// <summary>Reads -838:59:59.5, or gives null. The sign is apart from the hours, which may be zero.</summary>
    public static TimeSpan? ParseTime(ReadOnlySpan<byte> text)
    {
        bool negative = text is [(byte)'-', ..];
        if (negative)
            text = text[1..];

        int colon = text.IndexOf((byte)':');
        return colon is < 1 or > 6 ? null : WithSign(negative, ParseClock(ParseDigits(text[..colon]), text[colon..], MaxHours));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static DateParts ReadBinaryDate(ReadOnlySpan<byte> cell)
    {
        long time;
        if (cell.Length == 11)
            time = GetTicks(cell[4], cell[5], cell[6], BinaryPrimitives.ReadUInt32LittleEndian(cell[7..]), 23);
        else if (cell.Length == 7)
            time = GetTicks(cell[4], cell[5], cell[6], 0, 23);
        else if (cell.Length == 4)
            time = 0;
        else
            return new(0, 0, 0, cell.IsEmpty ? 0 : -1);

        return new(BinaryPrimitives.ReadUInt16LittleEndian(cell), cell[2], cell[3], time);
    }

    private static TimeSpan? ReadBinaryTime(ReadOnlySpan<byte> cell)
    {
        if (cell.Length is not (8 or 12))
            return cell.IsEmpty ? TimeSpan.Zero : null;

        ulong hours = (BinaryPrimitives.ReadUInt32LittleEndian(cell[1..]) * 24UL) + cell[5];
        uint microseconds = cell.Length == 12 ? BinaryPrimitives.ReadUInt32LittleEndian(cell[8..]) : 0;
        return WithSign(cell[0] != 0, GetTicks(hours, cell[6], cell[7], microseconds, MaxHours));
    }

    private static DateParts ReadXDate(ReadOnlySpan<byte> cell)
    {
        int position = 0;
        ulong year = Varint.Read(cell, ref position), month = Varint.Read(cell, ref position), day = Varint.Read(cell, ref position);
        return MakeDate(year, month, day, ReadXClock(cell, position, 23));
    }

    // Trailing parts that are zero are left out.
    private static long ReadXClock(ReadOnlySpan<byte> cell, int position, uint maxHours)
    {
        ulong hours = position < cell.Length ? Varint.Read(cell, ref position) : 0;
        ulong minutes = position < cell.Length ? Varint.Read(cell, ref position) : 0;
        ulong seconds = position < cell.Length ? Varint.Read(cell, ref position) : 0;
        ulong microseconds = position < cell.Length ? Varint.Read(cell, ref position) : 0;
        return GetTicks(hours, minutes, seconds, microseconds, maxHours);
    }

    private static long ParseClock(uint hours, ReadOnlySpan<byte> rest, uint maxHours)
    {
        if (rest is not [(byte)':', _, _, (byte)':', _, _, ..])
            return -1;

        ulong microseconds = 0;
        if (rest.Length > 6)
        {
            if (rest[6] != '.' || rest.Length is 7 or > 13)
                return -1;

            microseconds = ParseDigits(rest[7..]);
            for (int length = rest.Length; length < 13; length++)
                microseconds *= 10;
        }

        return GetTicks(hours, ParsePair(rest, 1), ParsePair(rest, 4), microseconds, maxHours);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint ParsePair(ReadOnlySpan<byte> text, int start)
    {
        uint tens = (uint)(text[start] - '0'), units = (uint)(text[start + 1] - '0');
        return tens <= 9 && units <= 9 ? (tens * 10) + units : Invalid;
    }

    private static uint ParseDigits(ReadOnlySpan<byte> text)
    {
        uint value = 0;
        foreach (byte character in text)
        {
            if (!char.IsAsciiDigit((char)character))
                return Invalid;

            value = (value * 10) + character - '0';
        }

        return value;
    }

    /// <summary>Gives -1 if a part is out of range.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long GetTicks(ulong hours, ulong minutes, ulong seconds, ulong microseconds, uint maxHours) =>
        hours <= maxHours && minutes < 60 && seconds < 60 && microseconds < 1_000_000
            ? (long)((((hours * 3600) + (minutes * 60) + seconds) * 1_000_000) + microseconds) * TimeSpan.TicksPerMicrosecond
            : -1;

    private static DateParts MakeDate(ulong year, ulong month, ulong day, long time) =>
        year <= 9999 && month <= 99 && day <= 99 ? new((ushort)year, (byte)month, (byte)day, time) : new(0, 0, 0, -1);

    private static TimeSpan? WithSign(bool negative, long ticks) => ticks < 0 ? null : new TimeSpan(negative ? -ticks : ticks);
}
