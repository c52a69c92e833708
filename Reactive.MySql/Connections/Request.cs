using Reactive.MySql.Protocol;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Connections;

/// <summary>A command on its way from a caller to a connection, and the feed that brings the answer back.</summary>
internal sealed class Request(Command command, RowDelivery delivery = RowDelivery.Discard)
{
    private CancellationTokenSource? _aborted;
    private volatile Connection? _connection;

    public Command Command => command;

    public RowDelivery Delivery => delivery;

    public ResultFeed Feed { get; } = new();

    public IRequestOwner? Owner { get; set; }

    public IRequestGuard? Guard { get; set; }

    /// <summary>Its place among the calls of its session.</summary>
    public int Order { get; set; }

    /// <summary>The caller's token. Requests with the same one are cancelled together, and so may be pipelined.</summary>
    public CancellationToken Token { get; init; }

    public bool HasTimeout { get; init; }

    /// <summary>Requests of one group are pipelined whatever else holds; their sender has seen to it that this is safe.</summary>
    public object? Group { get; set; }

    /// <summary>Whether it shares its connection with other callers, who are recalled if it holds them up.</summary>
    public bool IsShared { get; set; }

    /// <summary>The most rows to deliver from each result; zero for all.</summary>
    public long MaxRows { get; init; }

    /// <summary>Set on a timeout under <c>queryTimeoutKillsConnection</c>.</summary>
    public bool ClosesConnection { get; set; }

    /// <summary>The connection that it was last posted to.</summary>
    public Connection? Connection { get => _connection; set => _connection = value; }

    /// <summary>
    /// Whether it failed before the server could act on it, with nothing of the caller's consumed, so that it may run elsewhere.
    /// </summary>
    public bool IsSafeToRetry { get; set; }

    /// <summary>Whether it has been sent and may store something, if only inside an open transaction.</summary>
    public bool MayHaveWritten { get; private set; }

    /// <summary>
    /// Whether it has been sent and may store something that no rollback undoes: a commit, or a write in autocommit mode.
    /// </summary>
    public bool MayHaveApplied { get; private set; }

    /// <summary>How often it has been given another try.</summary>
    public int Retries { get; set; }

    /// <summary>The sum of its results so far.</summary>
    public ExecuteResult Total { get; set; }

    public long RowCount { get; set; }

    /// <summary>Whether the server said that it found no good index.</summary>
    public bool MissedIndex { get; set; }

    public bool IsAborted => Feed.IsAborted;

    /// <summary>Whether stopping it early can undo nothing.</summary>
    public bool OnlyReads => (command.Traits & (SqlTraits.MayWrite | SqlTraits.Barrier)) == 0;

    public bool IsStream => delivery >= RowDelivery.Stream;

    /// <summary>Cancelled when the request is aborted; for waits made on its behalf.</summary>
    public CancellationToken AbortToken
    {
        get
        {
            Interlocked.CompareExchange(ref _aborted, new CancellationTokenSource(), null);
            if (IsAborted)
                _aborted.Cancel();
            return _aborted.Token;
        }
    }

    /// <summary>The actor is about to send it.</summary>
    /// <returns>False if it has been aborted, and must not be sent.</returns>
    public bool TryMarkSent(bool inTransaction)
    {
        SqlTraits traits = command.Traits;
        if ((traits & (SqlTraits.MayWrite | SqlTraits.MayCommit)) == 0)
            return !IsAborted;

        lock (this)
        {
            if (IsAborted)
                return false;
            (MayHaveWritten, MayHaveApplied) = (true, (traits & (inTransaction ? SqlTraits.MayCommit : SqlTraits.MayWrite)) != 0);
            return true;
        }
    }

    /// <summary>Its last connection did not run it, and it is about to look for another.</summary>
    public void Detach() => (Connection, MayHaveWritten, MayHaveApplied) = (null, false, false);

    /// <summary>
    /// Releases the caller at once, with <paramref name="reason"/> if it is still reading, and has the statement stopped.
    /// </summary>
    public void Abort(Exception? reason)
    {
        if (Feed.Abort(reason))
            StopWork();
    }

    /// <summary>
    /// As <see cref="Abort"/>, for a reason that says whether it was sent. It cannot be sent while the reason is being made.
    /// </summary>
    public void AbortWith(Func<Request, Exception> reason)
    {
        bool wasRunning;
        lock (this)
            wasRunning = Feed.Abort(reason(this));
        if (wasRunning)
            StopWork();
    }

    public CancellationTokenRegistration AbortOn(CancellationToken cancellationToken) =>
        cancellationToken.UnsafeRegister(static (request, token) => ((Request)request!).Cancel(token), this);

    /// <summary>Hands it back to its owner, or straight to its caller if it has none.</summary>
    public void Finish(Connection connection, Exception? error)
    {
        if (Owner is { } owner)
            owner.OnFinished(this, connection, error);
        else
            Feed.Complete(error);
    }

    private void Cancel(CancellationToken token) => AbortWith(request => Outcome.Cancelled(request.MayHaveApplied, token));

    private void StopWork()
    {
        Volatile.Read(ref _aborted)?.Cancel();
        Connection?.OnAbandoned();
    }
}
