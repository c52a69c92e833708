using Reactive.MySql.Connections;
using Reactive.MySql.Protocol;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Changes.Live.Rounds;

/// <summary>An open read-only transaction, whose queries all see one committed state.</summary>
/// <param name="connection">Its connection.</param>
/// <param name="visible">The number up to which it is known to see the commits.</param>
/// <param name="moment">When it opened.</param>
/// <param name="token">Ends its queries.</param>
internal sealed class ReadSnapshot(Connection connection, long visible, Moment moment, CancellationToken token)
{
    public Connection Connection => connection;

    public long Visible => visible;

    public Moment Moment => moment;

    public Task<Answer> QueryAsync(Sql sql) => Answer.ReadAsync(connection, new StatementCommand(SqlBinder.Bind(sql)), token, group: this);

    /// <summary>Runs a statement that may take as long as the user's own query, and has that query's time limit.</summary>
    public async Task<Answer> LoadAsync(Sql sql, LiveQuery query)
    {
        MySqlOptions options = connection.Factory.Options;
        TimeSpan limit = options.EnableQueryTimeouts ? query.Sql.Settings?.Timeout ?? options.CommandTimeout : TimeSpan.Zero;
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(token, query.Unwatched);
        using var deadline = new Deadline(limit, options.TimeProvider, stop.Token);
        WatchMetrics.CountWholeRun();
        try
        {
            return await Answer.ReadAsync(connection, new StatementCommand(SqlBinder.Bind(sql)), deadline.Token).ConfigureAwait(false);
        }
        catch (OperationCanceledException) when (!stop.IsCancellationRequested)
        {
            throw new MySqlTimeoutException(
                $"The live query did not finish within its time limit ({limit.TotalMilliseconds:0} ms).", number: 0);
        }
    }

    /// <summary>
    /// Lets ALTER TABLE have the tables that it has read. Its success also shows that no error has ended the transaction.
    /// </summary>
    public Task UnlockAsync() => connection.RunAsync($"ROLLBACK TO SAVEPOINT live", token);
}
