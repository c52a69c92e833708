using System.Runtime.CompilerServices;

namespace Reactive.MySql.Values;

/// <summary>When a zone has changed its offset, and so whether a fixed offset can stand in for it on a server that lacks it.</summary>
internal static class ZoneHistory
{
    /// <summary>Nearly every zone had other offsets at some time, so only the years from here on are judged.</summary>
    public static readonly DateTime Start = new(2000, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    /// <summary>Older servers convert no later time.</summary>
    public static readonly DateTime End = new(2038, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    private static readonly ConditionalWeakTable<TimeZoneInfo, DateTime[]> Known = [];

    /// <summary>The first second of each new offset, in UTC.</summary>
    public static IReadOnlyList<DateTime> Changes(TimeZoneInfo zone) => Known.GetValue(zone, FindChanges);

    /// <summary>The zone's one offset; null if it has had several, or will have.</summary>
    public static TimeSpan? SettledOffset(TimeZoneInfo zone) => Changes(zone).Count == 0 ? zone.GetUtcOffset(Start) : null;

    /// <summary>Why the session's offset is wrong for a moment, if it stands in for a zone that had another offset then.</summary>
    public static string? StandInFault(ValueContext context, DateTimeOffset moment) =>
        moment.UtcDateTime < Start
        && context is { Options: { ServerTimezone: { } named, DateTimeOffsetAsUtc: false }, SessionTimeZone: { } session }
        && named.GetUtcOffset(moment) != session.GetUtcOffset(moment)
        && SettledOffset(named) == session.BaseUtcOffset
        && session.GetAdjustmentRules().Length == 0
            ? $"the session has today's offset of {named.Id}, which was different then. "
                + "Load the server's time zone tables, or set serverTimezone to an offset."
            : null;

    private static DateTime[] FindChanges(TimeZoneInfo zone) =>
    [
        .. Enumerable.Range(0, (End - Start).Days).Select(day => Start.AddDays(day))
            .Where(day => zone.GetUtcOffset(day) != zone.GetUtcOffset(day.AddDays(1)))
            .Select(day => FindChangeIn(zone, day)),
    ];

    private static DateTime FindChangeIn(TimeZoneInfo zone, DateTime day)
    {
        long before = 0;
        long after = TimeSpan.SecondsPerDay;
        while (after - before > 1)
        {
            long middle = (before + after) / 2;
            if (zone.GetUtcOffset(day.AddSeconds(middle)) == zone.GetUtcOffset(day))
                before = middle;
            else
                after = middle;
        }

        return day.AddSeconds(after);
    }
}
