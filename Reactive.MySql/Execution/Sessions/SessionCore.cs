using Reactive.MySql.Connections;
using Reactive.MySql.Protocol;
using Reactive.MySql.Routing;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Execution.Sessions;

/// <summary>
/// A session's hold on its connection. It posts the session's calls there in order, holds them back while <see cref="SessionMover"/>
/// finds another connection, and gives the last one back.
/// </summary>
internal sealed class SessionCore(ClientContext context, Access access, MySqlHost? home, Connection connection)
    : IRequestOwner, IAsyncDisposable
{
    private readonly Lock _gate = new();
    private readonly CallQueue _calls = new();
    private readonly SessionLosses _losses = new();
    private CancellationTokenSource? _closing;
    private SessionStatus? _status;
    private BulkExclusion? _bulk;
    private Task? _work;
    private Request? _preparedFor;
    private bool _transactionWasSent;
    private bool _startsAfresh;
    private bool _reconnectsUnasked;
    private bool _isAdvancing;
    private bool _isDisposed;
    private bool _isReturned;

    public Connection Connection { get; private set; } = connection;

    public SessionMover Mover { get; } = new(context, access, home);

    public OpenTransaction? Transaction { get; private set; }

    /// <summary>
    /// Set between the statements of one ADO.NET command. They may rely on LAST_INSERT_ID(), and so must not change connection.
    /// </summary>
    public bool IsPinned { get; set; }

    /// <summary>
    /// Made on first use, since most sessions are never observed. One that is reconnects at once; the others on their next call.
    /// </summary>
    public StatusTracker State
    {
        get
        {
            lock (_gate)
            {
                if (_status is null)
                {
                    _status = new SessionStatus(context, Connection, _losses);
                    if (_isDisposed)
                        _status.OnClosed();
                    else if (_losses.Cause is not null)
                        _status.OnLost(Connection);
                    ReconnectAfter(Connection.Closed);
                }

                return _status.Tracker;
            }
        }
    }

    private CancellationToken Closing => (_closing ??= new CancellationTokenSource()).Token;

    public void Submit(Request request)
    {
        lock (_gate)
        {
            if (_isDisposed && !(request.Command.IsInternal && request.Command.Traits.HasFlag(SqlTraits.Rollback) && !_isReturned))
            {
                request.Feed.Complete(new ObjectDisposedException(nameof(MySqlSession)));
                return;
            }

            if (_bulk?.Refuse(request.Command) is { } refusal)
            {
                request.Feed.Complete(refusal);
                return;
            }

            (request.Guard, request.Owner) = (Transaction?.Guard ?? SessionGuards.OutsideTransaction, this);
            _calls.Add(request);
            Advance();
        }
    }

    public void OnFinished(Request request, Connection connection, Exception? error)
    {
        bool runsAgain = context.Router.Review.MayRunAgain(request, connection, access, ref error);
        lock (_gate)
        {
            // A refused write moves only if that loses nothing and no later call has overtaken it.
            bool isAlone = _calls.Posted == 1 && request.Guard == SessionGuards.OutsideTransaction;
            runsAgain &= !_isDisposed && !IsPinned && connection == Connection
                && (request.IsSafeToRetry || (isAlone && Mover.MayLeave(connection)));
            _transactionWasSent |= request.Guard == Transaction?.Guard && !request.IsSafeToRetry;
            _losses.OnFinished(request, connection, error);
            _calls.OnFinished(request, runsAgain);
            if (_calls.HasWaiting || !connection.IsOpen)
                AdvanceLater();
        }

        if (!runsAgain)
            context.Router.Review.Complete(request, connection, error);
    }

    public void Enter(OpenTransaction transaction)
    {
        lock (_gate)
        {
            ThrowIfDisposed();
            if (Transaction is not null)
                throw new InvalidOperationException(
                    "The session already has a transaction. Commit, roll back or dispose it first; to nest work, use its savepoints.");
            (Transaction, _transactionWasSent) = (transaction, false);
        }
    }

    public void Leave(OpenTransaction transaction)
    {
        lock (_gate)
        {
            if (Transaction != transaction)
                return;
            if (_transactionWasSent)
                _losses.ForgetTransaction();
            (Transaction, _transactionWasSent) = (null, false);
        }
    }

    /// <summary>Keeps other writes out until <see cref="LeaveBulk"/>.</summary>
    public void EnterBulk(BulkExclusion bulk)
    {
        if (Interlocked.CompareExchange(ref _bulk, bulk, null) is not null)
            throw BulkExclusion.Refusal();
    }

    public void LeaveBulk() => Volatile.Write(ref _bulk, null);

    public void ThrowIfInBulk()
    {
        if (Volatile.Read(ref _bulk) is not null)
            throw BulkExclusion.Refusal();
    }

    public void ThrowIfDisposed() => ObjectDisposedException.ThrowIf(_isDisposed, typeof(MySqlSession));

    /// <returns>Null if earlier calls, or a reconnect, must come first.</returns>
    public Task<bool>? TryStartReset(out Connection connection)
    {
        lock (_gate)
        {
            ThrowIfDisposed();
            connection = Connection;
            _losses.Forget();
            if (connection.IsOpen && _work is null && !_calls.HasWaiting)
                return SessionSetup.ResetAsync(connection, CancellationToken.None);
            _startsAfresh = !connection.IsOpen && !_calls.HasWaiting;
            return null;
        }
    }

    /// <summary>
    /// Carries on with <paramref name="next"/>, which <paramref name="login"/> opened, and gives the old connection back.
    /// </summary>
    public async Task SwitchAsync(Connection next, Func<MySqlOptions, MySqlOptions> login)
    {
        Connection unused = next;
        for (Task? work = Task.CompletedTask; work is not null;)
        {
            await work.ConfigureAwait(false);
            lock (_gate)
            {
                if ((work = _work) is not null || _isDisposed)
                    continue;
                Mover.Login = login;
                unused = Adopt(next);
                _losses.Forget();
                Advance();
            }
        }

        Transaction?.OnDiscarded();
        await context.Router.ReturnAsync(unused).ConfigureAwait(false);
    }

    public async ValueTask DisposeAsync()
    {
        Task? work;
        lock (_gate)
        {
            if (_isDisposed)
                return;
            (_isDisposed, work) = (true, _work);
            _closing?.CancelAsync().Forget();
            Advance();
        }

        if (work is not null)
            await work.ConfigureAwait(false);
        if (!Connection.IsQuiet)
            Connection.AbortRequests(
                request => request.IsStream && !request.Command.IsInternal, _ => new ObjectDisposedException(nameof(MySqlSession)));

        // The pool's reset would roll back too, but only after this has returned with the locks still held.
        if (Transaction is { } transaction)
            await transaction.DisposeAsync().ConfigureAwait(false);
        else if (Connection.State.InTransaction)
            await ((Task)Connection.RunAsync(OpenTransaction.Rollback, CancellationToken.None))
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        lock (_gate)
        {
            Advance();
            _isReturned = true;
            _status?.OnClosed();
        }

        await context.Router.ReturnAsync(Connection).ConfigureAwait(false);
    }

    // Off the actor, since the next step may call the application's load balancer or run its pattern.
    private void AdvanceLater() => Background.Run(() =>
    {
        lock (_gate)
            Advance();
        return Task.CompletedTask;
    });

    private void Advance()
    {
        if (_isAdvancing)
            return;
        _isAdvancing = true;
        try
        {
            while (_work is null && TakeStep())
            {
            }
        }
        finally
        {
            _isAdvancing = false;
        }
    }

    /// <returns>Whether there may be another step to take.</returns>
    private bool TakeStep()
    {
        Connection connection = Connection;
        bool isOpen = connection.IsOpen;
        if ((!isOpen || _calls.HasHandedBack) && _calls.Posted > 0)
            return false;
        _calls.Requeue();

        if (!isOpen && _losses.Cause is null)
        {
            if (!connection.Closed.IsCompleted)
                return AwaitCause(connection);
            _losses.OnLost(connection, _transactionWasSent, _calls);
            if (_startsAfresh)
                _losses.Forget();
            _status?.OnLost(connection);
        }

        bool mayReconnect = context.Options.AutoReconnect && !_isDisposed;
        if (!_calls.TryPeek(out Request? request))
            return !isOpen && mayReconnect && _reconnectsUnasked && !_losses.AwaitsRollback && Reconnect();

        if (request.IsAborted)
            _calls.Take();
        else if (_losses.TryAnswer(request.Command, _calls, isPrepared: Transaction is { IsPrepared: true }))
            return true;
        else if (isOpen)
            return PrepareOrPost(request, connection);
        else if (IsPinned)
            _calls.Take().Feed.Complete(_losses.CopyOfCause().Explain("The command's earlier statements have run, and the rest have not."));
        else if (mayReconnect)
            return Reconnect();
        else
            _calls.Take().Feed.Complete(
                _isDisposed ? _losses.CopyOfCause() : _losses.CopyOfCause().Explain("autoReconnect is off: open another session."));
        return true;
    }

    private bool PrepareOrPost(Request request, Connection connection)
    {
        // The driver's own commands belong with the call before them, unless they open a transaction.
        bool opensTransaction = request.Guard != SessionGuards.OutsideTransaction && !_transactionWasSent;
        bool isAtRest = !IsPinned && _calls.Posted == 0 && !connection.State.InTransaction
            && (opensTransaction || request.Guard == SessionGuards.OutsideTransaction);
        if (request != _preparedFor && !_isDisposed
            && (opensTransaction || !request.Command.IsInternal || request.Command.Traits.HasFlag(SqlTraits.EndsTransaction))
            && Mover.MustPrepare(request.Command, connection, isAtRest))
        {
            return Prepare(request, connection, isAtRest);
        }

        _preparedFor = null;
        Mover.OnPosting(request.Command, isAtRest);
        _calls.Post(_calls.Take(), connection);
        return true;
    }

    private bool AwaitCause(Connection closing) => Begin(_ => closing.Closed.ContinueWith(_ => closing, TaskScheduler.Default));

    private bool Prepare(Request request, Connection connection, bool isAtRest)
    {
        _preparedFor = request;
        return Begin(token => Mover.PrepareAsync(request.Command, connection, isAtRest, token));
    }

    private bool Reconnect()
    {
        _reconnectsUnasked = false;
        SessionState? old = _startsAfresh ? null : Connection.State;
        return Begin(token => Mover.ReconnectAsync(old, token));
    }

    /// <summary>Holds the calls back until <paramref name="find"/> has given the connection to carry on with.</summary>
    private bool Begin(Func<CancellationToken, Task<Connection>> find)
    {
        (CancellationToken closing, bool isReconnect) = (Closing, _losses.Cause is not null);
        _work = Task.Run(async () =>
        {
            Task<Connection> finding = find(closing);
            await ((Task)finding).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            lock (_gate)
            {
                _work = null;
                if (!finding.IsCompletedSuccessfully)
                    OnWorkFailed(finding.Exception?.InnerException ?? new ObjectDisposedException(nameof(MySqlSession)), isReconnect);
                else if (finding.Result != Connection)
                    context.Router.Return(Adopt(finding.Result));
                Advance();
            }
        });
        return false;
    }

    private void OnWorkFailed(Exception error, bool isReconnect)
    {
        // A connection that broke while it was being prepared is replaced like any other, and the call has not been sent.
        if (!isReconnect && !Connection.IsOpen)
            return;
        _calls.FailWaiting(() => error);
        if (!isReconnect || _isDisposed)
            return;

        _status?.OnReconnectFailed(Connection, error);
        if (_status is not null && error is not ObjectDisposedException && !Mover.HasHost)
            ReconnectAfter(Mover.WaitForHostAsync(Closing));
    }

    /// <returns>The connection that it had.</returns>
    private Connection Adopt(Connection next)
    {
        (Connection old, Connection, _startsAfresh, _reconnectsUnasked) = (Connection, next, false, false);
        _status?.OnConnected(next);
        _losses.OnMoved();

        // The old connection lives on in its pool, and would collect one watcher for each time that the session had it.
        _closing?.CancelAsync().Forget();
        _closing = null;
        if (_status is not null)
            ReconnectAfter(next.Closed);
        return old;
    }

    private void ReconnectAfter(Task cue)
    {
        if (!_isDisposed)
            AwaitAsync(Connection, Closing).Forget();

        async Task AwaitAsync(Connection watched, CancellationToken closing)
        {
            await cue.WaitAsync(closing).ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
            lock (_gate)
            {
                _reconnectsUnasked |= watched == Connection;
                Advance();
            }
        }
    }
}
