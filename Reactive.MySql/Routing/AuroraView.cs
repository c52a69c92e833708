using System.Diagnostics;
using System.Globalization;
using Reactive.MySql.Connections;

namespace Reactive.MySql.Routing;

/// <summary>One instance's account of its Aurora cluster.</summary>
/// <param name="OwnId">The instance's name.</param>
/// <param name="IsWritable">Whether innodb_read_only is off.</param>
/// <param name="WriterId">Whom it takes for the writer; null during a failover, when the rest of the account is of no use.</param>
/// <param name="WriterSeen">When the writer's row was last refreshed, by the cluster's clock.</param>
/// <param name="Instances">The instances whose rows are fresh.</param>
internal sealed record AuroraView(string OwnId, bool IsWritable, string? WriterId, DateTime WriterSeen, string[] Instances)
{
    private const string WriterMark = "MASTER_SESSION_ID";

    private static readonly TimeSpan StaleAfter = TimeSpan.FromMinutes(5);

    /// <summary>The <see cref="Stopwatch"/> time at which the instance was asked.</summary>
    public long AskedAt { get; private init; }

    public bool ClaimsWriter => IsWritable && WriterId == OwnId;

    public static async Task<AuroraView> ReadAsync(Connection connection)
    {
        long askedAt = Stopwatch.GetTimestamp();
        string[][] own = await connection.ReadTextAsync([$"@@aurora_server_id", $"@@innodb_read_only"], $"LIMIT 1", CancellationToken.None)
            .ConfigureAwait(false);
        if (own is not [[string ownId, string readOnly]])
            throw new MySqlProtocolException("The server answered a one-row query with another number of rows.");

        // A name can have a stale row beside its current one, and two rows can be marked as the writer's. The newer counts.
        var rows = (await ReadStatusAsync(connection).ConfigureAwait(false))
            .Where(row => row[0].Length > 0 && row[0].All(letter => char.IsAsciiLetterOrDigit(letter) || letter == '-'))
            .Select(row => (Id: row[0], IsWriter: row[1] == WriterMark, Seen: ParseTime(row[2])))
            .OrderByDescending(row => row.Seen).DistinctBy(row => row.Id).ToList();
        var writer = rows.Find(row => row.IsWriter);

        // The age is taken from the newest row, and not from NOW(), which follows the session's time zone.
        string[] fresh = [.. rows.Where(row => row == writer || rows[0].Seen - row.Seen <= StaleAfter).Select(row => row.Id)];
        return new AuroraView(ownId, readOnly is "0" or "OFF", writer.Id, writer.Seen, fresh) { AskedAt = askedAt };
    }

    // During a failover the query may give no columns, and so no rows.
    private static Task<string[][]> ReadStatusAsync(Connection connection) => connection.ReadTextAsync(
        [$"server_id", $"session_id", $"last_update_timestamp"], $"FROM information_schema.replica_host_status LIMIT 64",
        CancellationToken.None);

    private static DateTime ParseTime(string text) =>
        DateTime.TryParse(text, CultureInfo.InvariantCulture, out DateTime time) ? time : default;
}
