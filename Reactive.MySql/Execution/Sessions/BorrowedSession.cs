using Reactive.MySql.Connections;
using Reactive.MySql.Routing;

namespace Reactive.MySql.Execution.Sessions;

/// <summary>One connection for a call of several steps: the caller's own session, or one borrowed from its client.</summary>
internal sealed class BorrowedSession(MySqlSession session, bool isBorrowed, CancellationToken cancellationToken) : IAsyncDisposable
{
    public MySqlSession Session => session;

    public bool IsBorrowed => isBorrowed;

    /// <summary>For a session it completes at once, so that the first step keeps its place among the session's calls.</summary>
    public static async ValueTask<BorrowedSession> TakeAsync(MySqlExecutor executor, CancellationToken cancellationToken)
    {
        ArgumentNullException.ThrowIfNull(executor);
        cancellationToken.ThrowIfCancellationRequested();
        if (executor is MySqlSession own)
            return new BorrowedSession(own, isBorrowed: false, cancellationToken);

        Access access = executor is MySqlReadOnlyClient ? Access.ReadOnly : Access.ReadWrite;
        MySqlSession borrowed = await MySqlSession.OpenAsync(executor.Context, access, cancellationToken).ConfigureAwait(false);
        return new BorrowedSession(borrowed, isBorrowed: true, cancellationToken);
    }

    /// <summary>Waits for clean-up that is already queued, unless the caller has cancelled and so must be let go at once.</summary>
    public static async ValueTask AwaitCleanUpAsync(Task cleanUp, CancellationToken cancellationToken)
    {
        cleanUp.Forget();
        await cleanUp.WaitAsync(cancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public ValueTask DisposeAsync() => isBorrowed ? AwaitCleanUpAsync(session.DisposeAsync().AsTask(), cancellationToken) : default;
}
