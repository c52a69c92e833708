using Reactive.MySql.Connections;
using Reactive.MySql.Protocol;
using Reactive.MySql.Routing;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Execution;

/// <summary>
/// A session's hold on its connection. It posts the session's calls there in order, holds them back while <see cref="SessionMover"/>
/// finds another connection, and gives the last one back.
/// </summary>
internal sealed class SessionLease(ClientContext context, Access access, MySqlHost? home, Connection connection)
    : IRequestOwner, IAsyncDisposable
{
    private static readonly RequestGuard OutsideTransaction = (command, state) =>
        IsAlwaysAllowed(command) ? null : RefuseAfterFailure(state);

    private readonly Lock _gate = new();
    private readonly CallQueue _calls = new();
    private readonly SessionLosses _losses = new();
    private readonly SessionMover _mover = new(context, access, home);
    private CancellationTokenSource? _closing;
    private StatusTracker? _state;
    private Task? _work;
    private Request? _preparedFor;
    private bool _transactionWasSent;
    private bool _startsAfresh;
    private bool _reconnectsUnasked;
    private bool _isAdvancing;
    private bool _isDisposed;
    private bool _isReturned;

    public Connection Connection { get; private set; } = connection;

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
                if (_state is null)
                {
                    _state = new StatusTracker(
                        _mover.StatusOn(Connection), Connection.Factory.Host, context.Options.TimeProvider, context.Logger);
                    if (_isDisposed)
                        _state.Move(ConnectionStatus.Closed, null);
                    else if (_losses.Cause is not null)
                        ReportLoss();
                    ReconnectAfter(Connection.Closed);
                }

                return _state;
            }
        }
    }

    private CancellationToken Closing => (_closing ??= new CancellationTokenSource()).Token;

    /// <summary>A rollback, and the driver's commands that neither run in a transaction nor depend on one.</summary>
    public static bool IsAlwaysAllowed(Command command) =>
        command.Traits.HasFlag(SqlTraits.Rollback) || (command.IsHousekeeping && command.Traits == SqlTraits.None);

    public static Exception? RefuseAfterFailure(SessionState state) => state.TransactionFailure is not { } failure ? null
        : new MySqlTransactionAbortedException(
            $"The server ended the transaction on an error ({failure.Message.TrimEnd('.')}). "
            + "Roll back or dispose the transaction before using the session again.",
            innerException: failure);

    public void Submit(Request request)
    {
        lock (_gate)
        {
            if (_isDisposed && !(request.Command.IsHousekeeping && request.Command.Traits.HasFlag(SqlTraits.Rollback) && !_isReturned))
            {
                request.Feed.Complete(new ObjectDisposedException(nameof(MySqlSession)));
                return;
            }

            (request.Guard, request.Owner) = (Transaction?.Guard ?? OutsideTransaction, this);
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
            runsAgain &= !_isDisposed && !IsPinned && connection == Connection
                && (request.CanMove || (_calls.Posted == 1 && request.Guard == OutsideTransaction && _mover.MayLeave(connection)));
            _transactionWasSent |= request.Guard == Transaction?.Guard && !request.CanMove;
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
            ObjectDisposedException.ThrowIf(_isDisposed, typeof(MySqlSession));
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

    public async Task ResetAsync(CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        Task<bool>? reset = null;
        Connection connection;
        Request? turn = null;
        lock (_gate)
        {
            ObjectDisposedException.ThrowIf(_isDisposed, typeof(MySqlSession));
            connection = Connection;
            _losses.Forget();

            // Half a reset would leave the session unconfigured, so the token ends only the wait.
            if (connection.IsOpen && _work is null && !_calls.HasWaiting)
                (reset = SessionSetup.ResetAsync(connection, CancellationToken.None)).Forget();
            else
                (_startsAfresh, turn) = (!connection.IsOpen && !_calls.HasWaiting, new Request(ControlCommand.Fence));
        }

        Transaction?.OnDiscarded();
        if (turn is not null)
        {
            Submit(turn);
            await turn.Feed.ReadAsync().AsTask().WaitAsync(cancellationToken).ConfigureAwait(false);
            await ResetAsync(cancellationToken).ConfigureAwait(false);
        }
        else if (await reset!.WaitAsync(cancellationToken).ConfigureAwait(false))
        {
            context.Router.SetAccess(connection, access);
        }
        else
        {
            await LogInAsync(_mover.Login ?? (options => options), cancellationToken).ConfigureAwait(false);
        }
    }

    /// <summary>Logs in on a new connection. Unlike COM_CHANGE_USER, that works on both protocols and a failure loses nothing.</summary>
    public Task ChangeUserAsync(string user, string? password, string? database, CancellationToken cancellationToken) =>
        LogInAsync(
            options => options with { User = user, Password = password, PasswordProvider = null, Database = database }, cancellationToken);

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
                request => request.IsStream && !request.Command.IsHousekeeping, _ => new ObjectDisposedException(nameof(MySqlSession)));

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
            _state?.Move(ConnectionStatus.Closed, null);
        }

        await context.Router.ReturnAsync(Connection).ConfigureAwait(false);
    }

    /// <summary>Carries on with a connection of the session's own, which belongs to no pool.</summary>
    private async Task LogInAsync(Func<MySqlOptions, MySqlOptions> login, CancellationToken cancellationToken)
    {
        ObjectDisposedException.ThrowIf(_isDisposed, typeof(MySqlSession));
        MySqlHost? host = Connection.IsOpen ? Connection.Factory.Host : home;
        Connection old = await context.Router.OpenOwnAsync(access, host, login, cancellationToken).ConfigureAwait(false);
        for (Task? work = Task.CompletedTask; work is not null;)
        {
            await work.ConfigureAwait(false);
            lock (_gate)
            {
                if ((work = _work) is not null || _isDisposed)
                    continue;
                _mover.Login = login;
                old = Adopt(old);
                _losses.Forget();
                Advance();
            }
        }

        Transaction?.OnDiscarded();
        await context.Router.ReturnAsync(old).ConfigureAwait(false);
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
            ReportLoss();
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
        bool opensTransaction = request.Guard != OutsideTransaction && !_transactionWasSent;
        bool isAtRest = !IsPinned && _calls.Posted == 0 && !connection.State.InTransaction
            && (opensTransaction || request.Guard == OutsideTransaction);
        if (request != _preparedFor && !_isDisposed
            && (opensTransaction || !request.Command.IsHousekeeping || request.Command.Traits.HasFlag(SqlTraits.EndsTransaction))
            && _mover.MustPrepare(request.Command, connection, isAtRest))
        {
            return Prepare(request, connection, isAtRest);
        }

        _preparedFor = null;
        _mover.OnPosting(request.Command, isAtRest);
        _calls.Post(_calls.Take(), connection);
        return true;
    }

    private bool AwaitCause(Connection closing) => Begin(_ => closing.Closed.ContinueWith(_ => closing, TaskScheduler.Default));

    private bool Prepare(Request request, Connection connection, bool isAtRest)
    {
        _preparedFor = request;
        return Begin(token => _mover.PrepareAsync(request.Command, connection, isAtRest, token));
    }

    private bool Reconnect()
    {
        _reconnectsUnasked = false;
        SessionState? old = _startsAfresh ? null : Connection.State;
        return Begin(token => _mover.ReconnectAsync(old, token));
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

        _state?.Move(error is ObjectDisposedException ? ConnectionStatus.Closed : ConnectionStatus.Unavailable, Connection.Factory.Host,
            error, _losses.Lost);
        if (_state is not null && error is not ObjectDisposedException && !_mover.HasHost)
            ReconnectAfter(_mover.WaitForHostAsync(Closing));
    }

    /// <returns>The connection that it had.</returns>
    private Connection Adopt(Connection next)
    {
        (Connection old, Connection, _startsAfresh, _reconnectsUnasked) = (Connection, next, false, false);
        _state?.Move(_mover.StatusOn(next), next.Factory.Host, lost: _losses.Lost);
        _losses.OnMoved();

        // The old connection lives on in its pool, and would collect one watcher for each time that the session had it.
        _closing?.CancelAsync().Forget();
        _closing = null;
        if (_state is not null)
            ReconnectAfter(next.Closed);
        return old;
    }

    private void ReportLoss() => _state?.Move(
        context.Router.Hosts.IsDisposed ? ConnectionStatus.Closed
        : context.Options.AutoReconnect ? ConnectionStatus.Reconnecting
        : ConnectionStatus.Unavailable,
        Connection.Factory.Host, _losses.Cause, _losses.Lost);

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
