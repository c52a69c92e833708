using System.Data;
using Reactive.MySql.Changes.Live.Rounds;
using Reactive.MySql.Changes.Live.Views;

namespace Reactive.MySql.Changes.Live;

/// <summary>Runs a watch's queries as the user wrote them, on the pool and through the client's interceptors.</summary>
internal sealed class WholeRunner(WatchHub hub, SharedWatch watch)
{
    /// <summary>Borrows a session, which keeps the wait for visibility and the queries on one server.</summary>
    /// <param name="host">The host whose log is followed; null for any.</param>
    /// <param name="work">What to do with it.</param>
    /// <param name="token">Cancels the wait.</param>
    public async Task InTurnAsync(MySqlHost? host, Func<MySqlSession, Task> work, CancellationToken token)
    {
        await hub.Turns.WaitAsync(token).ConfigureAwait(false);
        try
        {
            MySqlSession session = await MySqlSession.OpenAsync(hub.Client, hub.Access, host, token).ConfigureAwait(false);
            await using (session.ConfigureAwait(false))
                await work(session).ConfigureAwait(false);
        }
        finally
        {
            hub.Turns.Release();
        }
    }

    public async Task RunAsync(MySqlSession session, string reason, CancellationToken token)
    {
        Moment moment = hub.Now();
        LiveQuery[] queries = watch.Request.Queries;
        List<ResultRows> parts = [];
        async Task ReadAllAsync()
        {
            foreach (LiveQuery query in queries)
            {
                WatchMetrics.CountWholeRun();
                parts.Add(new ResultRows(await session.Query(query.Sql, token).ToListAsync(token).ConfigureAwait(false)));
            }
        }

        SessionTransaction? snapshot = queries.Length > 1
            ? await session.BeginTransactionAsync(IsolationLevel.RepeatableRead, readOnly: true, token).ConfigureAwait(false)
            : null;
        long? rowsRead = await RowCounter.MeasureAsync(watch.IsExplained, [session.Core.Connection], ReadAllAsync).ConfigureAwait(false);
        if (snapshot is not null)
            await snapshot.CommitAsync(token).ConfigureAwait(false);
        watch.Publish([.. parts], moment, new WatchReport(WatchPlan.Whole, reason, rowsRead ?? 0), author: null);
    }
}
