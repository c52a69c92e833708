namespace Reactive.MySql.Values.Binding;

/// <summary>The dates and times that the server is sent. Fractions are cut here, because the server would round them up.</summary>
internal static class BoundTimes
{
    /// <summary>The wall time of a Date, DateTime or DateTimeOffset.</summary>
    public static DateTime GetDateTime(in BoundValue value, ValueContext context)
    {
        long ticks = value.Kind == BoundKind.DateTimeOffset ? ToSessionZone(value.Bits, context) : value.Bits;
        DateTimeKind expected = context.Options.DateTimeKind;
        DateTimeKind kind = value.Kind == BoundKind.DateTime ? value.DateTime.Kind : DateTimeKind.Unspecified;
        if (kind != expected && kind != DateTimeKind.Unspecified && expected != DateTimeKind.Unspecified)
            throw new ArgumentException($"Cannot bind a {kind} DateTime where DateTimeKind={expected} is set. Convert it first.");

        return new(Cut(ticks, context));
    }

    public static TimeSpan GetTime(in BoundValue value, ValueContext context) => new(Cut(value.Bits, context));

    private static long Cut(long ticks, ValueContext context) =>
        ticks - (ticks % (context.Options.SendFractionalSeconds ? TimeSpan.TicksPerMicrosecond : TimeSpan.TicksPerSecond));

    private static long ToSessionZone(long utcTicks, ValueContext context)
    {
        TimeZoneInfo zone = context.InstantZone ?? throw new ArgumentException(
            "Cannot bind a DateTimeOffset, as the session's time zone is not known. Set serverTimezone (UTC is best), or bind a DateTime.");
        var moment = new DateTimeOffset(utcTicks, TimeSpan.Zero);
        if (zone.IsAmbiguousTime(moment))
            throw new ArgumentException(
                $"Cannot bind a DateTimeOffset in the hour that {zone.Id} repeats when its clocks go back. Set serverTimezone=UTC.");
        if (ZoneHistory.StandInFault(context, moment) is { } fault)
            throw new ArgumentException($"Cannot bind a DateTimeOffset of {moment.Year}, as {fault}");

        long ticks = utcTicks + zone.GetUtcOffset(moment).Ticks;
        return (ulong)ticks <= (ulong)DateTime.MaxValue.Ticks
            ? ticks
            : throw new ArgumentException(
                $"Cannot bind a DateTimeOffset that falls outside the years 1 to 9999 in {zone.Id}. Bind a DateTime.");
    }
}
