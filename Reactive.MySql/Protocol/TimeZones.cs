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

    /// <summary>The IANA name that a server with time zone tables knows it by; null for a bare offset.</summary>
    public static string? NameOf(TimeZoneInfo zone) => zone.GetAdjustmentRules().Length == 0 ? null
        : zone.HasIanaId ? zone.Id
        : TimeZoneInfo.TryConvertWindowsIdToIanaId(zone.Id, out string? name) ? name : null;
}
