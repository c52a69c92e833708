using System.Globalization;

namespace Reactive.MySql.Protocol;

/// <summary>Translates between the server's time zone values and .NET's zones.</summary>
internal static class TimeZones
{
    /// <summary>The zone for an offset such as <c>+05:30</c> or an IANA name; null if this machine does not know it.</summary>
    public static TimeZoneInfo? Find(string value)
    {
        if (value is not ['+' or '-', ..])
            return TimeZoneInfo.TryFindSystemTimeZoneById(value, out TimeZoneInfo? named) ? named : null;
        if (!TimeSpan.TryParseExact(value.AsSpan(1), @"h\:mm", CultureInfo.InvariantCulture, out TimeSpan offset) || offset.TotalHours > 14)
            return null;
        return offset == TimeSpan.Zero
            ? TimeZoneInfo.Utc
            : TimeZoneInfo.CreateCustomTimeZone(value, value[0] == '-' ? -offset : offset, value, value);
    }

    public static string FormatOffset(TimeSpan offset) =>
        string.Create(CultureInfo.InvariantCulture, $"{(offset < TimeSpan.Zero ? '-' : '+')}{offset:hh\\:mm}");

    /// <summary>What time_zone takes for it: an offset or an IANA name. Null for a zone that has rules but no such name.</summary>
    public static string? ValueOf(TimeZoneInfo zone) => zone.GetAdjustmentRules().Length == 0 ? FormatOffset(zone.BaseUtcOffset)
        : zone.HasIanaId ? zone.Id
        : TimeZoneInfo.TryConvertWindowsIdToIanaId(zone.Id, out string? name) ? name : null;
}
