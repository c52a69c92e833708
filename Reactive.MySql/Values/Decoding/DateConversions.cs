using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;

namespace Reactive.MySql.Values.Decoding;

/// <summary>Cells as .NET dates and times. Nothing is shifted between zones.</summary>
internal static class DateConversions
{
    /// <summary>Whether this is a zero date that zeroDateTimeBehavior turns into NULL.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool ReadsAsNull(ReadOnlySpan<byte> cell, MySqlColumn column) => column.ZeroDateIsNull && IsZero(cell, column);

    public static DateTime ToDateTime(ReadOnlySpan<byte> cell, MySqlColumn column) =>
        new(GetTicks(cell, column, typeof(DateTime)), column.Context.Options.DateTimeKind);

    public static MySqlDateTime ToMySqlDateTime(ReadOnlySpan<byte> cell, MySqlColumn column) => MySqlDateTime.From(
        column.Kind == ValueKind.Date ? DateCells.ReadDate(cell, column) : ReadOtherAsDate(cell, column, typeof(MySqlDateTime)));

    public static DateOnly ToDateOnly(ReadOnlySpan<byte> cell, MySqlColumn column)
    {
        (long days, long time) = Math.DivRem(GetTicks(cell, column, typeof(DateOnly)), TimeSpan.TicksPerDay);
        return time == 0
            ? DateOnly.FromDayNumber((int)days)
            : throw Misfit.Value(column, typeof(DateOnly), "the value has a time of day. Read it as DateTime, or use DATE() in the query.");
    }

    public static DateTimeOffset ToDateTimeOffset(ReadOnlySpan<byte> cell, MySqlColumn column)
    {
        if (column.Kind == ValueKind.Text && TryParseWithOffset(TextConversions.ToString(cell, column), out DateTimeOffset written))
            return written;

        var wall = new DateTime(GetTicks(cell, column, typeof(DateTimeOffset)));
        TimeZoneInfo zone = column.Context.InstantZone ?? throw Misfit.Value(
            column, typeof(DateTimeOffset),
            "the session's time zone is not known. Set serverTimezone, for example to UTC, or read it as DateTime.");
        if (zone.IsInvalidTime(wall) || zone.IsAmbiguousTime(wall))
        {
            throw Misfit.Value(
                column, typeof(DateTimeOffset),
                $"{zone.Id} skips or repeats that time when its clocks change. Set serverTimezone=UTC, or read it as DateTime.");
        }

        TimeSpan offset = zone.GetUtcOffset(wall);
        DateTimeOffset moment = (ulong)(wall.Ticks - offset.Ticks) <= (ulong)DateTime.MaxValue.Ticks
            ? new(wall, offset)
            : throw Misfit.Value(column, typeof(DateTimeOffset), "in UTC it falls outside the years 1 to 9999. Read it as DateTime.");

        // The server made a TIMESTAMP's wall time with this same offset, so its moment is right.
        return column.Type != MySqlType.Timestamp && ZoneHistory.StandInFault(column.Context, moment) is { } fault
            ? throw Misfit.Value(column, typeof(DateTimeOffset), fault)
            : moment;
    }

    public static TimeSpan ToTimeSpan(ReadOnlySpan<byte> cell, MySqlColumn column) => GetTime(cell, column, typeof(TimeSpan));

    public static TimeOnly ToTimeOnly(ReadOnlySpan<byte> cell, MySqlColumn column) =>
        GetTime(cell, column, typeof(TimeOnly)).Ticks is >= 0 and < TimeSpan.TicksPerDay and long ticks
            ? new(ticks)
            : throw Misfit.Value(column, typeof(TimeOnly), "the value is not within one day. Read it as TimeSpan.");

    /// <summary>The date as a text row has it, even if it is not on the calendar.</summary>
    public static string FormatDate(ReadOnlySpan<byte> cell, MySqlColumn column)
    {
        DateParts date = DateCells.ReadDate(cell, column);
        string day = string.Create(CultureInfo.InvariantCulture, $"{date.Year:D4}-{date.Month:D2}-{date.Day:D2}");
        return column.Type == MySqlType.Date ? day : $"{day} {FormatTime(new(date.TimeOfDay), column.Scale)}";
    }

    /// <summary>Writes -838:59:59.5, with at least <paramref name="scale"/> digits of fraction and no fewer than it has.</summary>
    public static string FormatTime(TimeSpan time, int scale)
    {
        TimeSpan size = time.Duration();
        long microseconds = size.Ticks % TimeSpan.TicksPerSecond / TimeSpan.TicksPerMicrosecond;
        string fraction = microseconds.ToString("D6", CultureInfo.InvariantCulture).TrimEnd('0').PadRight(scale, '0');
        string sign = time.Ticks < 0 ? "-" : "", point = fraction.Length > 0 ? "." : "";
        long hours = size.Ticks / TimeSpan.TicksPerHour;
        return string.Create(CultureInfo.InvariantCulture, $"{sign}{hours:D2}:{size.Minutes:D2}:{size.Seconds:D2}{point}{fraction}");
    }

    private static bool IsZero(ReadOnlySpan<byte> cell, MySqlColumn column) => DateCells.ReadDate(cell, column).IsZero;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long GetTicks(ReadOnlySpan<byte> cell, MySqlColumn column, Type target)
    {
        DateParts date = column.Kind == ValueKind.Date ? DateCells.ReadDate(cell, column) : ReadOtherAsDate(cell, column, target);
        return date.IsOnCalendar
            ? new DateTime(date.Year, date.Month, date.Day).Ticks + date.TimeOfDay
            : GetTicksOffCalendar(date, column, target);
    }

    private static long GetTicksOffCalendar(DateParts date, MySqlColumn column, Type target)
    {
        if (!date.IsZero)
        {
            throw Misfit.Value(
                column, target, "the date is not on the calendar. Read it as String. A MySqlDateTime holds it too.", new FormatException());
        }

        return column.Context.Options.ZeroDateTimeBehavior == MySqlZeroDateTimeBehavior.Round
            ? DateTime.MinValue.Ticks
            : throw Misfit.Value(
                column, target, "the date is 0000-00-00. Read it as String, or set zeroDateTimeBehavior to CONVERT_TO_NULL or ROUND.");
    }

    private static DateParts ReadOtherAsDate(ReadOnlySpan<byte> cell, MySqlColumn column, Type target)
    {
        if (column.Type == MySqlType.Year)
        {
            if (!column.Context.Options.YearIsDateType)
                throw Misfit.Value(column, target, "a year is a number. Read it as Int32, or set yearIsDateType=true.");

            ushort year = NumberConversions.ToInteger<ushort>(cell, column);
            return year == 0 ? default : new(year, 1, 1, 0);
        }

        DateParts date = DateCells.ParseDate(ToUtf8Text(cell, column, target));
        return date.TimeOfDay >= 0 ? date : throw Misfit.Content(column, target, "a date like 2024-02-29 13:14:15", new FormatException());
    }

    private static TimeSpan GetTime(ReadOnlySpan<byte> cell, MySqlColumn column, Type target) => column.Kind == ValueKind.Time
        ? DateCells.ReadTime(cell, column)
        : DateCells.ParseTime(ToUtf8Text(cell, column, target)) ?? throw Misfit.Content(column, target, "a time like 13:14:15");

    private static byte[] ToUtf8Text(ReadOnlySpan<byte> cell, MySqlColumn column, Type target) =>
        column.Kind == ValueKind.Text
            ? Encoding.UTF8.GetBytes(TextConversions.ToString(cell, column).Trim())
            : throw Misfit.Types(column, target);

    private static bool TryParseWithOffset(string text, out DateTimeOffset value) => DateTimeOffset.TryParseExact(
        text.Replace(' ', 'T').Replace("Z", "+00:00"),
        "yyyy-MM-dd'T'HH:mm:ss.FFFFFFFzzz", CultureInfo.InvariantCulture, DateTimeStyles.None, out value);
}
