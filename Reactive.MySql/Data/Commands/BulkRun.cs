using System.Data;
using Reactive.MySql.Connections;
using Reactive.MySql.Execution.Sessions;
using Reactive.MySql.Protocol;

namespace Reactive.MySql.Data.Commands;

/// <summary>Runs a bulk load of the native API under a command's rules: it holds the connection, and ends with its transaction.</summary>
internal static class BulkRun
{
    public static Task<BulkResult> RunAtomicallyAsync(
        CommandExecutor executor, Func<MySqlSession, CancellationToken, Task<BulkResult>> insert, CancellationToken cancellationToken) =>
        RunAsync(executor, (session, token) => AtomicallyAsync(session, insert, token), cancellationToken);

    public static async Task<T> RunAsync<T>(
        CommandExecutor executor, Func<MySqlSession, CancellationToken, Task<T>> load, CancellationToken cancellationToken)
    {
        MySqlConnection connection = executor.Connection!;
        bool wasClosed = connection.State == ConnectionState.Closed;
        if (wasClosed)
            await connection.OpenAsync(cancellationToken).ConfigureAwait(false);
        try
        {
            var timeout = TimeSpan.FromSeconds(executor.TimeoutSeconds);
            using CommandRun run = CommandRun.Begin(executor.ValidateConnection(), timeout);
            return await WatchAsync(run, load, timeout, cancellationToken).ConfigureAwait(false);
        }
        catch (MySqlException error) when (StyledErrors.RenumberCommand(error, connection.Source.Options) is { } renumbered)
        {
            throw renumbered;
        }
        finally
        {
            if (wasClosed)
                await connection.CloseAsync().ConfigureAwait(false);
        }
    }

    private static async Task<T> WatchAsync<T>(
        CommandRun run, Func<MySqlSession, CancellationToken, Task<T>> load, TimeSpan timeout, CancellationToken cancellationToken)
    {
        MySqlSession session = run.Connection.OpenSession;

        // Never disposed, since another thread may end the transaction at any time.
        var ended = new CancellationTokenSource();
        run.Cancelled = ended.Cancel;
        run.Connection.Held.ThrowIfBranchEnded();
        using var deadline = new Deadline(timeout, session.Context.Options.TimeProvider);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(ended.Token, deadline.Token, cancellationToken);
        try
        {
            return await load(session, stop.Token).ConfigureAwait(false);
        }
        catch (OperationCanceledException stopped) when (stop.IsCancellationRequested)
        {
            cancellationToken.ThrowIfCancellationRequested();
            throw ended.IsCancellationRequested
                ? new InvalidOperationException("The transaction ended during the bulk copy.")
                : new MySqlTimeoutException(
                    $"The load took longer than BulkCopyTimeout, or a loader's Timeout ({timeout.TotalSeconds} s).",
                    innerException: stopped.InnerException)
                {
                    IsClientTimeout = true,
                    MayTakeEffect = stopped.InnerException is MySqlOutcomeUnknownException,
                };
        }
    }

    // Once a statement such as TRUNCATE has committed the application's transaction, the insert's savepoint would hold nothing.
    private static async Task<BulkResult> AtomicallyAsync(
        MySqlSession session, Func<MySqlSession, CancellationToken, Task<BulkResult>> insert, CancellationToken cancellationToken)
    {
        SessionState state = session.State;
        if (session.Core.Transaction is null || state is not { InTransaction: false, AutoCommit: true, TransactionFailure: null })
            return await insert(session, cancellationToken).ConfigureAwait(false);

        await session.RunAsync(TransactionCommands.Begin(), CancellationToken.None).ConfigureAwait(false);
        try
        {
            BulkResult result = await insert(session, cancellationToken).ConfigureAwait(false);
            await session.RunAsync(TransactionCommands.Commit, CancellationToken.None).ConfigureAwait(false);
            return result;
        }
        catch
        {
            Task rollback = session.RunAsync(TransactionCommands.Rollback, CancellationToken.None);
            await BorrowedSession.AwaitCleanUpAsync(rollback, cancellationToken).ConfigureAwait(false);
            throw;
        }
    }
}
