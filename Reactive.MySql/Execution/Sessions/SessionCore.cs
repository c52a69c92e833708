using System.Reactive.Disposables;
using Reactive.MySql.Connections;
using Reactive.MySql.Protocol;
using Reactive.MySql.Routing;

namespace Reactive.MySql.Execution.Sessions;

/// <summary>
/// A session's hold on its connection. It passes each event to <see cref="SessionRules"/> under one lock, and does the I/O that they
/// ask for.
/// </summary>
internal sealed class SessionCore : IRequestOwner, ISessionLink, IAsyncDisposable
{
    private readonly Lock _gate = new();
    private readonly Access _access;
    private readonly SessionRules _rules;
    private readonly SessionMover _mover;
    private OpenTransaction? _newestTransaction;
    private CancellationTokenSource? _closing;
    private SessionStatus? _status;
    private Task? _work;
    private bool _isAdvancing;

    public SessionCore(ClientContext context, Access access, MySqlHost? home, Connection connection)
    {
        Context = context;
        Connection = connection;
        _access = access;
        _rules = new SessionRules(this, context.Options.AutoReconnect);
        _mover = new SessionMover(context, access, home);
    }

    public ClientContext Context { get; }

    public Connection Connection { get; private set; }

    public SessionState State => Connection.State;

    public bool IsOpen => Connection.IsOpen;

    /// <summary>The transaction that the driver has begun, until it ends or a renewal discards it.</summary>
    public OpenTransaction? Transaction
    {
        get
        {
            lock (_gate)
                return _rules.Transaction is null ? null : _newestTransaction;
        }
    }

    /// <summary>
    /// Made on first use, since most sessions are never observed. One that is reconnects at once; the others on their next call.
    /// </summary>
    public StatusTracker Status
    {
        get
        {
            lock (_gate)
            {
                _status ??= Observe();
                return _status.Tracker;
            }
        }
    }

    /// <summary>The account that it is logged in to.</summary>
    public string? User => _rules.ChangedUser ?? Context.Options.User;

    MySqlException? ISessionLink.LossCause => Connection.LossCause;

    bool ISessionLink.MayLeave => _mover.MayLeave(Connection);

    private CancellationToken Closing
    {
        get
        {
            _closing ??= new CancellationTokenSource();
            return _rules.Life == SessionLife.Open ? _closing.Token : new CancellationToken(canceled: true);
        }
    }

    public void Submit(Request request, BatchClaim? batch = null)
    {
        request.Command.ResolveTraits(State, Context.Options);
        lock (_gate)
        {
            _rules.Add(request, batch);
            Advance();
        }
    }

    /// <summary>Cancels a renewal that still waits its turn. One that has begun watches its token itself.</summary>
    public void Withdraw(Request renewal)
    {
        lock (_gate)
        {
            if (!_rules.IsRenewing(renewal))
                renewal.Abort(new OperationCanceledException(renewal.Token));
        }
    }

    /// <inheritdoc cref="SessionRules.OnResetAbandoned"/>
    public void OnResetAbandoned(OpenTransaction? transaction)
    {
        lock (_gate)
        {
            // A caller who has begun another transaction since has given this one up.
            if (transaction is null || transaction == _newestTransaction)
                _rules.OnResetAbandoned(transaction?.Guard, new MarkFailedCommand(SessionErrors.ResetAbandoned()));
            Advance();
        }
    }

    /// <summary>Gives <paramref name="enlistment"/> a say in each new call, in place of the one before.</summary>
    public void Enlist(IEnlistment? enlistment)
    {
        lock (_gate)
            _rules.Enlistment = enlistment;
    }

    /// <inheritdoc cref="SessionRules.Begin"/>
    public void Begin(OpenTransaction transaction, StepGroup group)
    {
        lock (_gate)
        {
            _rules.Begin(transaction.Guard, group.Steps);
            if (_rules.Transaction == transaction.Guard)
                _newestTransaction = transaction;
            Advance();
        }
    }

    /// <inheritdoc cref="SessionRules.End"/>
    public bool End(OpenTransaction transaction, StepGroup group)
    {
        lock (_gate)
        {
            bool wasOpen = _rules.End(transaction.Guard, group.Steps);
            Advance();
            return wasOpen;
        }
    }

    /// <summary>
    /// Keeps the session on its connection until the result is disposed, for statements that build on one another. Pins may overlap.
    /// </summary>
    public IDisposable Pin()
    {
        lock (_gate)
            _rules.Pin();
        return Disposable.Create(this, static core => core.Change(static rules => rules.Unpin()));
    }

    /// <summary>Keeps the transaction and the settings as they are for what is sent through the result, until it is disposed.</summary>
    public BatchSender BeginBatch()
    {
        lock (_gate)
            return new BatchSender(this, _rules.BeginBatch(), Transaction);
    }

    public void EndBatch(BatchClaim batch)
    {
        lock (_gate)
            _rules.EndBatch(batch);
    }

    /// <summary>Keeps other writes out until the result is disposed.</summary>
    public IDisposable BeginBulk()
    {
        lock (_gate)
            _rules.BeginBulk();
        return Disposable.Create(this, static core => core.Change(static rules => rules.EndBulk()));
    }

    /// <inheritdoc cref="SessionRules.TryGiveBulkItsOwnTransaction"/>
    public bool TryGiveBulkItsOwnTransaction()
    {
        lock (_gate)
            return _rules.TryGiveBulkItsOwnTransaction();
    }

    public void OnFinished(Request request, Connection connection, Exception? error)
    {
        OutcomeReview review = Context.Router.Review;
        error = review.Record(request, connection, _access, error);
        bool mayRetry = review.ShouldRetry(request, connection, _access, error);
        bool retries;
        lock (_gate)
        {
            retries = _rules.OnFinished(request, error, mayRetry && connection == Connection);
            if (_rules.HasWork)
                AdvanceLater();
        }

        if (!retries)
            review.Complete(request, connection, error);
    }

    public async ValueTask DisposeAsync()
    {
        lock (_gate)
        {
            if (_rules.Life != SessionLife.Open)
                return;
            _rules.BeginDisposal();
            _closing?.CancelAsync().Forget();
        }

        await SettleAsync(thenReturn: false).ConfigureAwait(false);

        // The pool's reset would roll back too, but only after this has returned with the locks still held.
        if (Transaction is { } transaction)
            await transaction.DisposeAsync().ConfigureAwait(false);
        else if (State.InTransaction)
            await RollBackAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        await SettleAsync(thenReturn: true).ConfigureAwait(false);
        await Context.Router.ReturnAsync(Connection).ConfigureAwait(false);
    }

    bool ISessionLink.NeedsReadying(Command command, bool isAtRest) => _mover.NeedsReadying(command, Connection, isAtRest);

    private async Task RollBackAsync()
    {
        var rollback = new Request(TransactionCommands.Rollback);
        Submit(rollback);
        await rollback.Feed.ReadAsync().ConfigureAwait(false);
    }

    /// <summary>Ends the open results, and waits until no work on the connection holds a call back.</summary>
    private async ValueTask SettleAsync(bool thenReturn)
    {
        while (true)
        {
            Task? work;
            lock (_gate)
            {
                Advance();
                work = _work;
                if (work is null && thenReturn)
                {
                    _rules.OnReturned();
                    _status?.OnClosed();
                }
            }

            // Before the wait, since a reset may be stuck behind a result that nobody reads.
            if (!Connection.IsQuiet)
                Connection.AbortRequests(static call => call.IsStream && !call.Command.OutlastsClose, static _ => SessionErrors.Disposed());
            if (work is null)
                return;
            await work.ConfigureAwait(false);
        }
    }

    private void Change(Action<SessionRules> change)
    {
        lock (_gate)
        {
            change(_rules);
            Advance();
        }
    }

    // Off the actor, since the next step may call the application's load balancer or run its pattern.
    private void AdvanceLater() => Background.Run(() =>
    {
        lock (_gate)
            Advance();
        return Task.CompletedTask;
    });

    // Posting to a closed connection, or to one whose writer is idle, can finish a call and come back here on the same thread.
    private void Advance()
    {
        if (_isAdvancing)
            return;
        _isAdvancing = true;
        try
        {
            for (Decision next = _rules.Next(); next.Verdict != Verdict.Wait; next = _rules.Next())
                CarryOut(next);
        }
        finally
        {
            _isAdvancing = false;
        }
    }

    private void CarryOut(in Decision decision)
    {
        switch (decision.Verdict)
        {
            case Verdict.Send:
                Request call = decision.Call!;
                call.Owner = this;
                _mover.OnPosting(call.Command, decision.IsAtRest);
                Connection.Post(call);
                break;
            case Verdict.Succeed or Verdict.Fail:
                decision.Call!.Feed.Complete(decision.Error);
                break;
            case Verdict.ReportLoss:
                _status?.OnLost(Connection);
                break;
            default:
                HoldCallsWhile(WorkFor(decision));
                break;
        }
    }

    private Func<CancellationToken, Task<Connection>> WorkFor(Decision decision)
    {
        Connection connection = Connection;
        bool isLost = _rules.Cause is not null;
        SessionState? toRestore = _rules.StartsAfresh ? null : connection.State;
        return decision.Verdict switch
        {
            Verdict.Reconnect => closing => _mover.ReconnectAsync(toRestore, closing),
            Verdict.GetReady => closing => _mover.GetConnectionReadyAsync(decision.Call!.Command, connection, decision.IsAtRest, closing),
            _ => closing => SessionRenewal.RunAsync(decision.Call!, connection, isLost, _mover, closing),
        };
    }

    /// <summary>Runs <paramref name="work"/> outside the lock, and carries on with the connection that it gives.</summary>
    private void HoldCallsWhile(Func<CancellationToken, Task<Connection>> work)
    {
        CancellationToken closing = Closing;
        _work = Task.Run(async () =>
        {
            Exception? error = null;
            try
            {
                await AdoptAsync(await work(closing).ConfigureAwait(false)).ConfigureAwait(false);
            }
            catch (Exception failure)
            {
                error = failure is OperationCanceledException && closing.IsCancellationRequested ? SessionErrors.Disposed() : failure;
            }

            lock (_gate)
                EndWork(error);
        });
    }

    private Task AdoptAsync(Connection next)
    {
        Connection old = Connection;
        if (next == old)
            return Task.CompletedTask;

        lock (_gate)
        {
            Connection = next;
            _status?.OnConnected(next);
            _rules.OnConnected();

            // The old connection lives on in its pool, and would collect one watcher for each time that the session had it.
            _closing?.CancelAsync().Forget();
            _closing = null;
            if (_status is not null)
                ReconnectAfter(next.Closed);
        }

        // A caller who changes user counts on the old user's locks being gone. A host that is merely left may be slow to answer.
        Task returned = Context.Router.ReturnAsync(old);
        return _rules.Link == LinkState.Renewing ? returned : Task.CompletedTask;
    }

    private void EndWork(Exception? error)
    {
        bool reconnectFailed = error is not null && _rules is { Link: LinkState.Reconnecting, Life: SessionLife.Open };
        _work = null;
        _rules.OnWorkEnded(error);
        if (reconnectFailed && _status is not null)
        {
            _status.OnReconnectFailed(Connection, error!);
            if (error is not ObjectDisposedException && !_mover.HasHost)
                ReconnectAfter(_mover.WaitForHostAsync(Closing));
        }

        Advance();
    }

    private SessionStatus Observe()
    {
        var status = new SessionStatus(Context, Connection, _rules);
        if (_rules.Life != SessionLife.Open)
            status.OnClosed();
        else if (_rules.Cause is not null)
            status.OnLost(Connection);
        ReconnectAfter(Connection.Closed);
        return status;
    }

    private void ReconnectAfter(Task cue)
    {
        if (_rules.Life == SessionLife.Open)
            AwaitAsync(Connection, Closing).Forget();

        async Task AwaitAsync(Connection watched, CancellationToken closing)
        {
            await cue.WaitAsync(closing).ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
            lock (_gate)
            {
                if (watched == Connection)
                    _rules.ReconnectUnasked();
                Advance();
            }
        }
    }
}
