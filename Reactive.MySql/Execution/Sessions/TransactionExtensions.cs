using System.Data;
using Reactive.MySql.Connections;
using Reactive.MySql.Execution.Sessions;

namespace Reactive.MySql;

/// <summary>Runs a whole transaction, again if it loses to another.</summary>
public static class TransactionExtensions
{
    private static readonly TimeSpan CommitGrace = TimeSpan.FromMilliseconds(250);

    /// <summary>Begins a transaction, runs <paramref name="work"/> and commits. After a deadlock it rolls back and starts over.</summary>
    /// <param name="db">A client, which lends a session, or a session that has no transaction.</param>
    /// <param name="work">Runs its statements on the session it is given. It may be called several times.</param>
    /// <param name="isolationLevel">The transaction's level.</param>
    /// <param name="maxAttempts">How often to try before the last error is thrown.</param>
    /// <param name="cancellationToken">Passed on to <paramref name="work"/>.</param>
    /// <exception cref="MySqlOutcomeUnknownException">
    /// The commit was sent, and its answer was lost or came too long after a cancellation.
    /// </exception>
    public static async Task<T> RunInTransactionAsync<T>(
        this MySqlExecutor db,
        Func<MySqlSession, CancellationToken, Task<T>> work,
        IsolationLevel isolationLevel = IsolationLevel.Unspecified,
        int maxAttempts = 5,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(work);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(maxAttempts);
        BorrowedSession loan = await BorrowedSession.TakeAsync(db, cancellationToken).ConfigureAwait(false);
        await using (loan.ConfigureAwait(false))
        {
            for (int attempt = 1; ; attempt++)
            {
                SessionTransaction transaction =
                    await loan.Session.BeginTransactionAsync(isolationLevel, readOnly: false, cancellationToken).ConfigureAwait(false);
                try
                {
                    T result = await work(loan.Session, cancellationToken).ConfigureAwait(false);
                    await CommitAsync(transaction, cancellationToken).ConfigureAwait(false);
                    return result;
                }
                catch (Exception error) when (attempt < maxAttempts
                    && (LostToAnother(error) || LostToAnother(loan.Session.State.TransactionFailure)))
                {
                    // The session's state tells even when an interceptor has replaced the exception.
                }
                finally
                {
                    await BorrowedSession.AwaitCleanUpAsync(transaction.DisposeAsync().AsTask(), cancellationToken).ConfigureAwait(false);
                }

                // A random pause keeps the same two from meeting again.
                var pause = TimeSpan.FromMilliseconds(Random.Shared.Next(5 << Math.Min(attempt, 7)));
                await Task.Delay(pause, db.Context.Options.TimeProvider, cancellationToken).ConfigureAwait(false);
            }
        }
    }

    /// <inheritdoc cref="RunInTransactionAsync{T}"/>
    public static Task RunInTransactionAsync(
        this MySqlExecutor db,
        Func<MySqlSession, CancellationToken, Task> work,
        IsolationLevel isolationLevel = IsolationLevel.Unspecified,
        int maxAttempts = 5,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(work);
        return db.RunInTransactionAsync(RunAsync, isolationLevel, maxAttempts, cancellationToken);

        async Task<bool> RunAsync(MySqlSession session, CancellationToken token)
        {
            await work(session, token).ConfigureAwait(false);
            return true;
        }
    }

    // A COMMIT that is sent cannot be withdrawn, and a caller who is told of a cancellation takes it that nothing was stored.
    private static async Task CommitAsync(SessionTransaction transaction, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        Task commit = transaction.CommitAsync(CancellationToken.None);
        commit.Forget();
        await commit.WaitAsync(cancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await commit.WaitAsync(CommitGrace, CancellationToken.None).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!commit.IsCompleted)
            throw Outcome.Unknown(new OperationCanceledException("The call was cancelled during its COMMIT.", cancellationToken));
        await commit.ConfigureAwait(false);
    }

    // MariaDB's snapshot isolation and Group Replication's certification are deadlocks by other names.
    private static bool LostToAnother(Exception? error) =>
        error is MySqlDeadlockException or MySqlException { Code: MySqlErrorCode.RecordChanged or MySqlErrorCode.RolledBackOnCommit }
        || (error is not (null or MySqlOutcomeUnknownException) && LostToAnother(error.InnerException));
}
