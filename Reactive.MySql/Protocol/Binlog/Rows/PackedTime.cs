using System.Buffers.Binary;
using System.Globalization;
using Reactive.MySql.Protocol.Classic;

namespace Reactive.MySql.Protocol.Binlog.Rows;

/// <summary>
/// A date or time as the server packs it: the fields as bits, above 24 bits of microseconds, all negated for a negative TIME.
/// </summary>
internal readonly struct PackedTime(long packed)
{
    private readonly ulong _bits = (ulong)(packed < 0 ? -packed : packed);

    private int Year => (int)(_bits >> 46) / 13;

    private int Month => (int)(_bits >> 46) % 13;

    private int Day => (int)(_bits >> 41) & 31;

    private int Hour => (int)(_bits >> 36) & 31;

    private int TotalHours => (int)(_bits >> 36) & 1023;

    private int Minute => (int)(_bits >> 30) & 63;

    private int Second => (int)(_bits >> 24) & 63;

    private uint Microsecond => (uint)_bits & 0xFFFFFF;

    public static PackedTime ReadDate(ref PayloadReader reader)
    {
        int bits = (int)reader.ReadLittleEndian(3);
        return Of(bits >> 9, (bits >> 5) & 15, bits & 31, 0, 0, 0, 0);
    }

    /// <summary>
    /// Reads a DATETIME of 5 bytes or a TIME of 3. With its fraction it is one big-endian number with a flipped sign bit.
    /// </summary>
    public static PackedTime Read(ref PayloadReader reader, int size, int scale)
    {
        int fractionSize = (scale + 1) / 2, fractionBits = 8 * fractionSize;
        long value = (long)(reader.ReadBigEndian(size + fractionSize) - (1UL << ((8 * size) + fractionBits - 1)));
        long magnitude = value < 0 ? -value : value;
        long bits = ((magnitude >> fractionBits) << 24) + ToMicroseconds(magnitude & ((1L << fractionBits) - 1), fractionSize);
        return new PackedTime(value < 0 ? -bits : bits);
    }

    /// <param name="reader">Stands at the Unix seconds.</param>
    /// <param name="scale">The digits of the fraction.</param>
    /// <param name="offsetAt">The session's offset from UTC at a Unix time, in seconds.</param>
    public static PackedTime ReadTimestamp(ref PayloadReader reader, int scale, Func<long, int> offsetAt)
    {
        long seconds = (long)reader.ReadBigEndian(4);
        long microseconds = ToMicroseconds((long)reader.ReadBigEndian((scale + 1) / 2), (scale + 1) / 2);
        if (seconds == 0 && microseconds == 0)
            return default;

        DateTime local = DateTime.UnixEpoch.AddTicks((seconds + offsetAt(seconds)) * TimeSpan.TicksPerSecond);
        (int year, int month, int day) = local;
        return Of(year, month, day, local.Hour, local.Minute, local.Second, microseconds);
    }

    public void WriteDateCell(OutputBuffer output)
    {
        Span<byte> cell = output.Append(12);
        cell[0] = 11;
        BinaryPrimitives.WriteUInt16LittleEndian(cell[1..], (ushort)Year);
        (cell[3], cell[4], cell[5], cell[6], cell[7]) = ((byte)Month, (byte)Day, (byte)Hour, (byte)Minute, (byte)Second);
        BinaryPrimitives.WriteUInt32LittleEndian(cell[8..], Microsecond);
    }

    public void WriteTimeCell(OutputBuffer output)
    {
        Span<byte> cell = output.Append(13);
        (cell[0], cell[1]) = (12, (byte)(packed < 0 ? 1 : 0));
        BinaryPrimitives.WriteInt32LittleEndian(cell[2..], TotalHours / 24);
        (cell[6], cell[7], cell[8]) = ((byte)(TotalHours % 24), (byte)Minute, (byte)Second);
        BinaryPrimitives.WriteUInt32LittleEndian(cell[9..], Microsecond);
    }

    public string FormatDate() => string.Create(CultureInfo.InvariantCulture, $"{Year:0000}-{Month:00}-{Day:00}");

    public string FormatDateTime() => $"{FormatDate()} {FormatClock(Hour)}";

    public string FormatTime() => (packed < 0 ? "-" : "") + FormatClock(TotalHours);

    private static long ToMicroseconds(long fraction, int size) => fraction * (size == 1 ? 10_000 : size == 2 ? 100 : 1);

    private static PackedTime Of(long year, long month, long day, long hour, long minute, long second, long microseconds) =>
        new((((year * 13) + month) << 46) | (day << 41) | (hour << 36) | (minute << 30) | (second << 24) | microseconds);

    private string FormatClock(int hours) =>
        string.Create(CultureInfo.InvariantCulture, $"{hours:00}:{Minute:00}:{Second:00}.{Microsecond:000000}");
}
