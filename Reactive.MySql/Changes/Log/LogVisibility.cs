using Reactive.MySql.Connections;
using Reactive.MySql.Protocol.Binlog.Positions;

namespace Reactive.MySql.Changes.Log;

/// <summary>A server sends a transaction's events before it lets queries see the rows. This waits out the difference.</summary>
internal static class LogVisibility
{
    public static readonly Sql VisibleOffsetQuery = $"SHOW STATUS LIKE 'binlog_snapshot%'";

    // The pauses between tries double from 1 ms. They stay few, since a caller that gets no proof reads anyway and asks again later.
    private const int Tries = 3;

    /// <summary>Waits a short while for queries on this connection to see all that lies before the position.</summary>
    /// <returns>Whether they are known to.</returns>
    public static async Task<bool> WaitAsync(Connection connection, LogPosition position, CancellationToken token)
    {
        Task<List<Row>> Run(Sql sql) => connection.RunAsync(sql, token);
        async Task<bool> PollAsync(Sql sql, Func<List<Row>, bool> isDone)
        {
            for (int i = 0; !isDone(await Run(sql).ConfigureAwait(false)); i++)
            {
                if (i == Tries)
                    return false;
                await Task.Delay(TimeSpan.FromMilliseconds(1 << i), connection.Factory.Options.TimeProvider, token).ConfigureAwait(false);
            }

            return true;
        }

        if (position is GtidSet)
        {
            List<Row> timedOut = await Run($"SELECT WAIT_FOR_EXECUTED_GTID_SET({position.ToString()}, 1) LIMIT 1").ConfigureAwait(false);
            return timedOut[0].Get<int>(0) == 0;
        }

        // Without GTIDs, a transaction is in this count from before it is logged until it is visible.
        if (position is FilePosition)
            return await PollAsync($"SHOW GLOBAL STATUS LIKE 'Ongoing_anonymous_transaction_count'", rows => rows[0].Get<long>(1) == 0)
                .ConfigureAwait(false);

        // MariaDB's GTID position runs ahead of what is visible, so it only shows that the present end of the log is far enough.
        bool IsLogged(List<Row> rows) => DomainPosition.Parse(rows[0].Get<string>(0)).Includes(position);
        if (!await PollAsync($"SELECT @@gtid_binlog_pos LIMIT 1", IsLogged).ConfigureAwait(false))
            return false;
        Row status = (await Run(LogSource.StatusQuery(connection.State.Server)).ConfigureAwait(false))[0];
        var end = new TransactionId(status.Get<string>(0), status.Get<ulong>(1));
        bool IsVisible(List<Row> rows) => ReadVisibleOffset(rows) is var at && new FilePosition("", at.Source, at.Number).Includes(end);
        return await PollAsync(VisibleOffsetQuery, IsVisible).ConfigureAwait(false);
    }

    /// <summary>Reads the file and offset up to which MariaDB's transactions are visible, to the open snapshot if there is one.</summary>
    public static TransactionId ReadVisibleOffset(List<Row> rows)
    {
        Row Find(string suffix) => rows.Find(row => row.Get<string>(0).EndsWith(suffix, StringComparison.OrdinalIgnoreCase));
        return new TransactionId(Find("file").Get<string>(1), Find("position").Get<ulong>(1));
    }
}
