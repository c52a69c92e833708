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
    private volatile bool _hasRead;

    public Connection Connection => connection;

    public long Visible => visible;

    public Moment Moment => moment;

    /// <summary>Whether it holds up an ALTER TABLE until it is closed.</summary>
    public bool KeepsLocks => _hasRead && !CanUnlock;

    private bool CanUnlock => connection.State.Server.SavepointsReleaseTables;

    public Task BeginAsync() => Task.WhenAll(
        connection.RunAsync($"START TRANSACTION WITH CONSISTENT SNAPSHOT, READ ONLY", token),
        CanUnlock ? connection.RunAsync($"SAVEPOINT live", token) : Task.CompletedTask);

    public Task<Answer> QueryAsync(Sql sql) => ReadAsync(sql, group: this, token);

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
            return await ReadAsync(sql, group: null, deadline.Token).ConfigureAwait(false);
        }
        catch (OperationCanceledException) when (!stop.IsCancellationRequested)
        {
            throw new MySqlTimeoutException(
                $"The live query did not finish within its time limit ({limit.TotalMilliseconds:0} ms).", number: 0);
        }
    }

    /// <summary>Lets ALTER TABLE have the tables that it has read, where the server allows that.</summary>
    public Task UnlockAsync() => _hasRead && CanUnlock ? connection.RunAsync($"ROLLBACK TO SAVEPOINT live", token) : Task.CompletedTask;

    private async Task<Answer> ReadAsync(Sql sql, object? group, CancellationToken cancellationToken)
    {
        _hasRead = true;
        Answer answer =
            await Answer.ReadAsync(connection, new StatementCommand(SqlBinder.Bind(sql)), cancellationToken, group).ConfigureAwait(false);

        // A deadlock in another watch's statement ends the transaction, and the statements behind that one then read the present.
        return connection.State.InTransaction
            ? answer
            : throw new MySqlConnectionException("The server has ended a live query's snapshot.");
    }
}
