using System.Globalization;
using Reactive.MySql.Connections;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Routing;

/// <summary>
/// <c>readYourWrites</c>: remembers how far the client has written, and makes a replica's connection wait until it is that far.
/// </summary>
internal sealed class WriteTracker(MySqlOptions options)
{
    private const SqlTraits MayStore = SqlTraits.MayWrite | SqlTraits.MayCommit;

    private readonly Lock _gate = new();

    // One server numbers its commits in order, and replicas keep that order, so the highest of each series stands for all.
    private readonly Dictionary<(MySqlHost? Writer, string Series), (ulong Number, string Gtid, MySqlHost Writer)> _last = [];
    private readonly Dictionary<MySqlHost, long> _unreported = [];
    private long _writes;
    private bool _serverReports;

    public bool IsBehind(Connection connection) => connection.State.WritesSeen < Volatile.Read(ref _writes);

    /// <summary>Notes what a finished request has committed. It runs on the actor, before the caller hears of the result.</summary>
    public void Record(Request request, Connection connection, Exception? error)
    {
        SqlTraits traits = request.Command.Traits;
        if ((traits & MayStore) == 0 || request.IsSafeToRetry)
            return;
        lock (_gate)
        {
            // The X Protocol reports no GTIDs, and an error packet hides those of a procedure that committed before it failed.
            bool isHidden = error is not null && connection.IsOpen && (traits & (SqlTraits.Call | SqlTraits.SeveralStatements)) != 0;
            bool mayHaveCommitted = !connection.State.InTransaction || traits.HasFlag(SqlTraits.MayCommit);
            if (connection.State.LastGtid is { } gtids && !isHidden)
            {
                _serverReports = true;
                _writes += Merge(connection.Factory.Host, gtids, connection.State.Server.HasMariaDbFormats) ? 1 : 0;
            }
            else if (isHidden || (!_serverReports && error is null && mayHaveCommitted))
            {
                _unreported[connection.Factory.Host] = ++_writes;
            }
        }
    }

    /// <summary>Asks the sources for their position where a write did not come with one.</summary>
    /// <returns>The number of writes whose position is now known.</returns>
    public async Task<long> LearnPositionsAsync(Router router, CancellationToken cancellationToken)
    {
        KeyValuePair<MySqlHost, long>[] unreported;
        long count;
        lock (_gate)
        {
            // A removed source may have taken its last writes with it, and no replica would ever reach those.
            foreach (var (key, last) in _last.Where(entry => router.Hosts.Find(entry.Value.Writer) is null).ToArray())
            {
                _last.Remove(key);
                _unreported[last.Writer] = _writes;
            }

            (unreported, count) = ([.. _unreported], _writes);
        }

        foreach ((MySqlHost host, long write) in unreported)
        {
            // If that source has gone, whatever survives of its writes is on the one that replaced it.
            MySqlHost? writer = router.Hosts.Find(host) is { IsUp: true } ? host : null;
            Connection source = await router.RentAsync(Access.ReadWrite, writer, cancellationToken).ConfigureAwait(false);
            try
            {
                bool isMariaDb = source.State.Server.HasMariaDbFormats;
                Sql question = Sql.Raw(isMariaDb
                    ? "IF(@@log_bin, @@global.gtid_binlog_pos, NULL)"
                    : "IF(@@global.gtid_mode = 'ON', @@global.gtid_executed, NULL)");
                string position = await source.ReadTextAsync($"COALESCE({question}, 'none')", cancellationToken).ConfigureAwait(false);
                if (position == "none")
                    throw new MySqlException(
                        "readYourWrites needs GTIDs, which the source does not make. Turn on its binary log and, on MySQL, gtid_mode.");
                lock (_gate)
                {
                    Merge(source.Factory.Host, position, isMariaDb);
                    if (_unreported.GetValueOrDefault(host) == write)
                        _unreported.Remove(host);
                }
            }
            finally
            {
                router.Return(source);
            }
        }

        return count;
    }

    /// <summary>Waits on the replica for the first <paramref name="count"/> writes.</summary>
    /// <returns>Whether they arrived within <paramref name="limit"/>; zero is no limit.</returns>
    public async Task<bool> WaitAsync(Connection replica, long count, TimeSpan limit, CancellationToken cancellationToken)
    {
        string position;
        lock (_gate)
            position = string.Join(',', _last.Values.Select(last => last.Gtid));

        // In short turns, since a cancelled caller leaves the connection busy until the present one ends.
        Sql function = Sql.Raw(replica.State.Server.HasMariaDbFormats ? "MASTER_GTID_WAIT" : "WAIT_FOR_EXECUTED_GTID_SET");
        Sql wait = $"{function}({position}, 0.25)";
        for (int turns = 1; await replica.ReadTextAsync(wait, cancellationToken).ConfigureAwait(false) != "0"; turns++)
        {
            if (limit > TimeSpan.Zero && turns * 0.25 >= limit.TotalSeconds)
                return false;
        }

        replica.State.WritesSeen = count;
        return true;
    }

    public MySqlTimeoutException TimedOut() => new(
        $"The replica did not apply the client's last write within connectTimeout ({options.ConnectTimeout.TotalMilliseconds:0} ms), "
        + "and readYourWrites is on. Check its replication, "
        + "or set readFromSourceWhenNoReplicas=true to read from the source meanwhile.",
        number: 0);

    /// <summary>Reads <c>domain-server-number</c> for MariaDB, and <c>uuid[:tag]:first-last...</c> for MySQL.</summary>
    /// <returns>Whether any of them is new.</returns>
    private bool Merge(MySqlHost writer, string gtids, bool isMariaDb)
    {
        bool isNew = false;
        foreach (string set in gtids.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries))
        {
            string[] parts = set.Split(isMariaDb ? '-' : ':');
            if (isMariaDb)
            {
                isNew |= TryNumber(parts[^1], out ulong sequence) && Keep((null, parts[0]), (sequence, set, writer));
                continue;
            }

            string series = parts[0];
            foreach (string part in parts.Skip(1))
            {
                // A group gives each member its own block of a million numbers, and the blocks are in no order.
                if (TryNumber(part[(part.IndexOf('-') + 1)..], out ulong number))
                    isNew |= Keep((writer, options.DiscoverTopology ? $"{series}/{number / 1_000_000}" : series),
                        (number, $"{series}:{number}", writer));
                else
                    series = $"{parts[0]}:{part}";
            }
        }

        return isNew;

        static bool TryNumber(string text, out ulong number) => ulong.TryParse(text, CultureInfo.InvariantCulture, out number);
    }

    private bool Keep((MySqlHost?, string) key, (ulong Number, string, MySqlHost) write)
    {
        if (_last.TryGetValue(key, out var last) && last.Number >= write.Number)
            return false;
        _last[key] = write;
        return true;
    }
}
