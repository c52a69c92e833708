using System.Data;
using Reactive.MySql.Connections;
using Reactive.MySql.Execution.Sessions;
using Reactive.MySql.Protocol;

namespace Reactive.MySql.Data.Commands;

/// <summary>Runs a bulk insert of the native API under a command's rules: it holds the connection, and ends with its transaction.</summary>
internal static class BulkRun
{
    public static async Task<BulkResult> RunAsync(
        CommandExecutor executor, Func<MySqlSession, CancellationToken, Task<BulkResult>> insert, CancellationToken cancellationToken)
    {
        MySqlConnection connection = executor.Connection!;
        bool wasClosed = connection.State == ConnectionState.Closed;
        if (wasClosed)
            await connection.OpenAsync(cancellationToken).ConfigureAwait(false);
        try
        {
            var timeout = TimeSpan.FromSeconds(executor.TimeoutSeconds);
            using CommandRun run = CommandRun.Begin(executor.ValidateConnection(), timeout);
            return await WatchAsync(run, insert, timeout, cancellationToken).ConfigureAwait(false);
        }
        finally
        {
            if (wasClosed)
                await connection.CloseAsync().ConfigureAwait(false);
        }
    }

    private static async Task<BulkResult> WatchAsync(
        CommandRun run, Func<MySqlSession, CancellationToken, Task<BulkResult>> insert, TimeSpan timeout,
        CancellationToken cancellationToken)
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
            return await AtomicallyAsync(session, insert, stop.Token).ConfigureAwait(false);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            cancellationToken.ThrowIfCancellationRequested();
            throw ended.IsCancellationRequested
                ? new InvalidOperationException("The transaction ended during the bulk copy.")
                : new MySqlTimeoutException($"The bulk copy took longer than BulkCopyTimeout ({timeout.TotalSeconds} s).");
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
