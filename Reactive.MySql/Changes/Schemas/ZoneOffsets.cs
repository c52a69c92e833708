using System.Globalization;
using Reactive.MySql.Changes.Log;

namespace Reactive.MySql.Changes.Schemas;

/// <summary>The log has a TIMESTAMP in Unix seconds, and a SELECT gives it in the session's zone. This finds that zone's offsets.</summary>
internal static class ZoneOffsets
{
    private const long Week = 7 * 24 * 60 * 60;
    private const long SecondsToUnixEpoch = 62_167_219_200;

    /// <returns>The offset from UTC at a Unix time, in seconds.</returns>
    public static async Task<Func<long, int>> ForSessionAsync(LogConnection connection)
    {
        if (connection.State.Values.SessionTimeZone is { } zone)
            return seconds => (int)zone.GetUtcOffset(DateTimeOffset.FromUnixTimeSeconds(seconds)).TotalSeconds;

        // A zone such as SYSTEM is known only to the server. It is asked about every week, and each change is then narrowed to its second.
        using LogConnection sibling = await connection.OpenSiblingAsync().ConfigureAwait(false);
        int[] weekly = await AskAsync(sibling, Enumerable.Range(0, (int)(uint.MaxValue / Week) + 2).Select(AtWeek)).ConfigureAwait(false);
        int[] weeks = [.. Enumerable.Range(1, weekly.Length - 1).Where(week => weekly[week] != weekly[week - 1])];
        long[] before = [.. weeks.Select(week => AtWeek(week - 1))], after = [.. weeks.Select(AtWeek)];
        for (long span = Week; span > 1 && weeks.Length > 0; span = (span + 1) / 2)
        {
            long[] middles = [.. before.Zip(after, (first, last) => (first + last) / 2)];
            int[] found = await AskAsync(sibling, middles).ConfigureAwait(false);
            for (int i = 0; i < found.Length; i++)
                (found[i] == weekly[weeks[i]] ? after : before)[i] = middles[i];
        }

        int[] offsets = [weekly[0], .. weeks.Select(week => weekly[week])];
        return seconds => offsets[Array.BinarySearch(after, seconds) is var index && index >= 0 ? index + 1 : ~index];
    }

    // MariaDB has no time 0.
    private static long AtWeek(int week) => Math.Clamp(week * Week, 1, uint.MaxValue);

    // Times past the server's range give NULL, which drops them from the end of the list.
    private static async Task<int[]> AskAsync(LogConnection connection, IEnumerable<long> times)
    {
        Sql offsets = Sql.Join($",", times.Select(time => (Sql)$"TO_SECONDS(FROM_UNIXTIME({time}))-{time + SecondsToUnixEpoch}"));
        List<Row> rows = await connection.QueryAsync($"SELECT CONCAT_WS(',', {offsets})").ConfigureAwait(false);
        return Array.ConvertAll(rows[0].Get<string>(0).Split(','), offset => int.Parse(offset, CultureInfo.InvariantCulture));
    }
}
