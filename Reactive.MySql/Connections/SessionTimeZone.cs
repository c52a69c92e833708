using Microsoft.Extensions.Logging;
using Reactive.MySql.Protocol;
using Reactive.MySql.Values;

namespace Reactive.MySql.Connections;

/// <summary>
/// Puts a session into the zone that <c>serverTimezone</c> names, or fails. The server converts each TIMESTAMP and NOW() itself,
/// unseen by the driver, so nothing could make up later for a session in the wrong zone.
/// </summary>
internal static partial class SessionTimeZone
{
    /// <summary>Asks for the zone as it is. It posts before its first await, and so shares the round trip of the set-up.</summary>
    /// <returns>The value that time_zone was given; null if no zone is wanted, or the server does not know it.</returns>
    public static async Task<string?> TryApplyAsync(Connection connection, CancellationToken cancellationToken)
    {
        if (connection.Factory.Options.ServerTimezone is not { } zone || TimeZones.ValueOf(zone) is not { } value)
            return null;

        try
        {
            await connection.RunAsync($"SET time_zone = {value}", cancellationToken).ConfigureAwait(false);
            return value;
        }
        catch (MySqlException error) when (error.Code == MySqlErrorCode.UnknownTimeZone)
        {
            return null;
        }
    }

    /// <summary>Finds something that behaves like a zone that the server does not know. Many servers have no zone tables.</summary>
    /// <returns>The value that time_zone was given.</returns>
    public static async Task<string> ApplyStandInAsync(Connection connection, TimeZoneInfo zone, CancellationToken cancellationToken)
    {
        // An offset is right for the recent dates of a settled zone, so the server's own zone must be right for the older ones too.
        TimeSpan? settled = ZoneHistory.SettledOffset(zone);
        DateTime since = settled is null ? ZoneHistory.Start : DateTime.UnixEpoch.AddYears(1);
        bool isSystemZone = await IsSystemZoneAsync(connection, zone, since, cancellationToken).ConfigureAwait(false);
        if (isSystemZone)
        {
            connection.State.Server = connection.State.Server with { SystemTimeZone = zone };
            await SetAsync(connection, "SYSTEM", cancellationToken).ConfigureAwait(false);
            return "SYSTEM";
        }

        string offset = TimeZones.FormatOffset(settled ?? throw Unknown(zone));
        await SetAsync(connection, offset, cancellationToken).ConfigureAwait(false);
        LogFixedOffset(connection.Factory.Logger, zone.Id, offset);
        return offset;
    }

    private static async Task SetAsync(Connection connection, string value, CancellationToken cancellationToken)
    {
        await connection.RunAsync($"SET time_zone = {value}", cancellationToken).ConfigureAwait(false);
        connection.State.SetVariable("time_zone", value);
    }

    // Both sides of each change tell apart zones that change an hour apart. The seasons show changes that only the server's zone has.
    // The far future is left out, because two machines often have different editions of its rules.
    private static async Task<bool> IsSystemZoneAsync(
        Connection connection, TimeZoneInfo zone, DateTime since, CancellationToken cancellationToken)
    {
        DateTime limit = connection.Factory.Options.TimeProvider.GetUtcNow().UtcDateTime.AddYears(1);
        IEnumerable<DateTime> seasons =
            Enumerable.Range(0, 2 * (ZoneHistory.End.Year - since.Year)).Select(half => since.AddMonths(6 * half));
        IEnumerable<Sql> agreements = ZoneHistory.Changes(zone).SelectMany(change => new[] { change.AddSeconds(-1), change })
            .Concat(seasons)
            .Where(moment => moment <= limit || moment == since)
            .Select(moment => Agreement(moment, zone));
        List<Row> rows = await connection.RunAsync($"SELECT 1 FROM DUAL WHERE {Sql.Join($" AND ", agreements)} LIMIT 1", cancellationToken)
            .ConfigureAwait(false);
        return rows.Count == 1;
    }

    // Without a Kind the time can be bound whatever dateTimeKind says.
    private static Sql Agreement(DateTime moment, TimeZoneInfo zone)
    {
        var utc = DateTime.SpecifyKind(moment, DateTimeKind.Unspecified);
        return $"CONVERT_TZ({utc}, '+00:00', 'SYSTEM') = {utc + zone.GetUtcOffset(moment)}";
    }

    private static MySqlException Unknown(TimeZoneInfo zone) => new(
        $"The server does not know the time zone {zone.Id} that serverTimezone names, and no fixed offset is right for all its dates. "
        + (TimeZones.ValueOf(zone) is null
            ? "Give the zone by its IANA name, such as Europe/Paris, "
            : "Load the server's time zone tables (mysql_tzinfo_to_sql /usr/share/zoneinfo | mysql -u root mysql; "
                + "MariaDB calls these programs mariadb-tzinfo-to-sql and mariadb), ")
        + "or set serverTimezone to UTC or to an offset.",
        (int)MySqlErrorCode.UnknownTimeZone);

    [LoggerMessage(104, LogLevel.Warning,
        "The server does not know the time zone {Zone}, so the session uses {Offset}, which has been its offset since 2000 or earlier. "
        + "For older dates, load the server's time zone tables")]
    private static partial void LogFixedOffset(ILogger logger, string zone, string offset);
}
