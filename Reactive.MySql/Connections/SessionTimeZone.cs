using Microsoft.Extensions.Logging;
using Reactive.MySql.Protocol;

namespace Reactive.MySql.Connections;

/// <summary>Puts a session into the zone that <c>serverTimezone</c> names, as far as the server can follow.</summary>
internal static partial class SessionTimeZone
{
    /// <returns>The value that time_zone was given, and needs again after each reset.</returns>
    public static async Task<string> ApplyAsync(Connection connection, TimeZoneInfo zone, CancellationToken cancellationToken)
    {
        DateTimeOffset now = connection.Factory.Options.TimeProvider.GetUtcNow();
        string offset = TimeZones.FormatOffset(zone.GetUtcOffset(now));
        if (TimeZones.NameOf(zone) is not { } name)
            return await SetAsync(connection, offset, cancellationToken).ConfigureAwait(false);

        try
        {
            return await SetAsync(connection, name, cancellationToken).ConfigureAwait(false);
        }
        catch (MySqlException error) when (error.Code == MySqlErrorCode.UnknownTimeZone)
        {
            // Most servers have no zone tables. The option then usually names the zone that the server's machine is in.
        }

        if (await IsSystemZoneAsync(connection, zone, now, cancellationToken).ConfigureAwait(false))
        {
            connection.State.Server = connection.State.Server with { SystemTimeZone = zone };
            return await SetAsync(connection, "SYSTEM", cancellationToken).ConfigureAwait(false);
        }

        LogFixedOffset(connection.Factory.Logger, name, offset);
        return await SetAsync(connection, offset, cancellationToken).ConfigureAwait(false);
    }

    private static async Task<string> SetAsync(Connection connection, string value, CancellationToken cancellationToken)
    {
        await connection.RunAsync($"SET time_zone = {value}", cancellationToken).ConfigureAwait(false);
        connection.State.SetVariable("time_zone", value);
        return value;
    }

    // Samples a year, so that zones with the same offset today but other summer rules are told apart.
    private static async Task<bool> IsSystemZoneAsync(
        Connection connection, TimeZoneInfo zone, DateTimeOffset now, CancellationToken cancellationToken)
    {
        IEnumerable<Sql> agreements = Enumerable.Range(0, 53).Select(week => now.UtcDateTime.Date.AddDays(-7 * week)).Select(day =>
            (Sql)$"TIMESTAMPDIFF(SECOND, {day}, CONVERT_TZ({day}, '+00:00', 'SYSTEM')) = {(int)zone.GetUtcOffset(day).TotalSeconds}");
        List<Row> rows = await connection.RunAsync($"SELECT 1 FROM DUAL WHERE {Sql.Join($" AND ", agreements)} LIMIT 1", cancellationToken)
            .ConfigureAwait(false);
        return rows.Count == 1;
    }

    [LoggerMessage(104, LogLevel.Warning,
        "The server does not know the time zone {Zone}, so the session uses its present offset, {Offset}, for every date. "
        + "Load the server's time zone tables")]
    private static partial void LogFixedOffset(ILogger logger, string zone, string offset);
}
