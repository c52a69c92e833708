using System.Transactions;
using Microsoft.Extensions.Logging;
using Reactive.MySql.Connections;
using Reactive.MySql.Execution;
using Reactive.MySql.Execution.Sessions;
using Reactive.MySql.Protocol.Scripts;
using DataIsolationLevel = System.Data.IsolationLevel;

namespace Reactive.MySql.Data.Sources;

/// <summary>
/// A session's part in a transaction of System.Transactions. It keeps the session if the connection closes before the end.
/// </summary>
/// <remarks>
/// The server cannot turn a plain transaction into an XA one, so a branch starts as XA. Alone it commits in one phase; it is
/// prepared only when a second resource has joined.
/// </remarks>
internal sealed partial class TransactionBranch : ISinglePhaseNotification, IEnlistment
{
    private static readonly Lock ParkedGate = new();
    private static readonly Dictionary<(Transaction, ClientSource), List<TransactionBranch>> Parked = [];

    private readonly Lock _gate = new();
    private readonly ClientSource _source;
    private readonly XaTransaction? _xa;
    private readonly SessionTransaction? _plain;
    private AdoSession? _holder;
    private volatile Phase _phase;

    private TransactionBranch(
        AdoSession holder, MySqlSession session, Transaction transaction, XaTransaction? xa, SessionTransaction? plain) =>
        (_holder, _source, Session, Transaction, _xa, _plain) = (holder, holder.Source, session, transaction, xa, plain);

    private enum Phase
    {
        Active,
        Ending,
        Committed,
        Aborted,
    }

    public MySqlSession Session { get; }

    public Transaction Transaction { get; }

    public bool IsOver => _phase >= Phase.Committed;

    /// <summary>
    /// Takes up a branch that a closed connection left in this transaction, so that its work is seen, or else begins one.
    /// </summary>
    public static async Task<TransactionBranch> OpenAsync(
        AdoSession holder, Transaction transaction, CancellationToken cancellationToken)
    {
        TransactionBranch? parked = TakeParked(holder, transaction, holder.Source.Options.User);
        if (parked is not null)
            return parked;

        MySqlSession session = await holder.Source.OpenSessionAsync(cancellationToken).ConfigureAwait(false);
        try
        {
            return await BeginAsync(holder, session, transaction, cancellationToken).ConfigureAwait(false);
        }
        catch
        {
            await session.DisposeAsync().ConfigureAwait(false);
            throw;
        }
    }

    /// <summary>Gives <paramref name="holder"/> the branch that a closed connection left in this transaction, if there is one.</summary>
    /// <param name="holder">The connection's hold.</param>
    /// <param name="transaction">The transaction.</param>
    /// <param name="user">The connection's account.</param>
    /// <param name="check">Sees the branch's session first, and throws to leave the branch where it is.</param>
    public static TransactionBranch? TakeParked(
        AdoSession holder, Transaction transaction, string? user, Action<MySqlSession>? check = null)
    {
        lock (ParkedGate)
        {
            if (Parked.GetValueOrDefault((transaction, holder.Source))?.Find(branch => branch._phase == Phase.Active) is not { } parked)
                return null;
            if (parked.Session.Core.User != user)
                throw OtherAccount();
            check?.Invoke(parked.Session);
            parked.Unpark();
            parked._holder = holder;
            return parked;
        }
    }

    public static async Task<TransactionBranch> BeginAsync(
        AdoSession holder, MySqlSession session, Transaction transaction, CancellationToken cancellationToken)
    {
        DataIsolationLevel level = Enum.Parse<DataIsolationLevel>(transaction.IsolationLevel.ToString());
        var xid = new Xid(transaction.TransactionInformation.LocalIdentifier, Guid.NewGuid().ToString("N"));
        bool usesXa = holder.Source.Options.UseXaTransactions;
        XaTransaction? xa = usesXa
            ? await XaTransaction.BeginAsync(session, xid, level, TransactionOwner.AdoNet, cancellationToken).ConfigureAwait(false)
            : null;
        SessionTransaction? plain = usesXa
            ? null
            : await SessionTransaction.BeginAsync(session, level, readOnly: false, TransactionOwner.AdoNet, cancellationToken)
                .ConfigureAwait(false);
        var branch = new TransactionBranch(holder, session, transaction, xa, plain);
        try
        {
            transaction.EnlistVolatile(branch, EnlistmentOptions.None);
            session.Core.Enlist(branch);
            return branch;
        }
        catch
        {
            await branch.ReleaseAsync().ConfigureAwait(false);
            throw;
        }
    }

    /// <summary>
    /// Queues a statement, unless a rollback on another thread could get in front of it and leave it to commit by itself.
    /// </summary>
    public ResultReader Start(Sql sql)
    {
        lock (_gate)
        {
            ThrowIfUnusable();
            return ResultReader.Start(Session, sql, RowDelivery.Stream, CancellationToken.None);
        }
    }

    /// <inheritdoc cref="Start(Sql)"/>
    public ResultReader Start(ScriptCommand script)
    {
        lock (_gate)
        {
            ThrowIfUnusable();
            return ResultReader.Start(Session, script);
        }
    }

    public void ThrowIfUnusable()
    {
        if (RefuseWork() is { } refusal)
            throw refusal;
    }

    public Exception? RefuseWork() => _phase == Phase.Ending || (_phase == Phase.Aborted && IsStillInScope())
        ? new TransactionAbortedException(
            "The connection's transaction has timed out or ended. Dispose its scope, or call EnlistTransaction(null), to go on.")
        : null;

    /// <summary>The connection is closing. True if the session stays with the transaction.</summary>
    public bool TryKeepSession()
    {
        lock (ParkedGate)
        {
            if (IsOver)
                return false;
            _holder = null;
            Parked[(Transaction, _source)] = [.. Parked.GetValueOrDefault((Transaction, _source), []), this];
            return true;
        }
    }

    public void SinglePhaseCommit(SinglePhaseEnlistment singlePhaseEnlistment)
    {
        Exception? error = Attempt(() => StopWork() ?? CommitAsync());
        Finish(committed: error is null);
        if (error is null)
            singlePhaseEnlistment.Committed();
        else if (error is MySqlOutcomeUnknownException)
            singlePhaseEnlistment.InDoubt(error);
        else
            singlePhaseEnlistment.Aborted(error);
    }

    public void Prepare(PreparingEnlistment preparingEnlistment)
    {
        // Without XA, all that can be checked is that the transaction is still there.
        if (Attempt(() => StopWork() ?? _xa?.PrepareAsync() ?? _plain!.SaveAsync("reactive_prepare")) is not { } error)
        {
            preparingEnlistment.Prepared();
            return;
        }

        Finish(committed: false);
        preparingEnlistment.ForceRollback(error);
    }

    public void Commit(Enlistment enlistment) => Decide(enlistment, commit: true);

    public void Rollback(Enlistment enlistment)
    {
        _ = StopWork()?.Exception;
        Decide(enlistment, commit: false);
    }

    public void InDoubt(Enlistment enlistment)
    {
        LogUndecided(Session.Context.Logger, null, _xa?.Xid, "decided");
        Finish(committed: false);
        enlistment.Done();
    }

    private static InvalidOperationException OtherAccount() => new(
        "An earlier connection has left its session in this transaction, and joining carries on with that session. "
        + "After ChangeUserAsync that is another account than this connection's. "
        + "Keep one connection open for the whole transaction, or use a connection string of its own for each account.");

    private static Exception? Attempt(Func<Task> work)
    {
        try
        {
            Blocking.Wait(work());
            return null;
        }
        catch (Exception error)
        {
            return error;
        }
    }

    [LoggerMessage(600, LogLevel.Error, "An enlisted transaction could not be {Decision}. If XA RECOVER lists {Xid}, decide it by hand.")]
    private static partial void LogUndecided(ILogger logger, Exception? error, Xid? xid, string decision);

    private bool IsStillInScope()
    {
        try
        {
            return Transaction.TransactionInformation is not null;
        }
        catch (ObjectDisposedException)
        {
            // An inner scope has ended, but an outer one may hold the same transaction.
            return IsAmbient();
        }
    }

    private bool IsAmbient()
    {
        try
        {
            return Transaction.Current == Transaction;
        }
        catch (InvalidOperationException)
        {
            // A scope between Complete and Dispose does not tell its transaction, and takes no more work.
            return true;
        }
    }

    /// <summary>Refuses further statements. Gives a failed task if a command was cut short by that.</summary>
    private Task? StopWork()
    {
        lock (_gate)
            _phase = Phase.Ending;
        if (_holder?.Run is not { } run)
            return null;

        var error = new TransactionException("The transaction ended while a command was running or its reader was open.");
        run.Cancel(error);
        return Task.FromException(error);
    }

    private Task CommitAsync() => _xa?.CommitAsync() ?? _plain!.CommitAsync();

    private ValueTask ReleaseAsync() => ((IAsyncDisposable?)_xa ?? _plain!).DisposeAsync();

    // System.Transactions has no way to report a failure here, so a prepared branch is tried again from a new connection.
    private void Decide(Enlistment enlistment, bool commit)
    {
        bool isPrepared = _xa is { IsPrepared: true };
        Exception? error = commit || isPrepared ? Attempt(commit ? CommitAsync : () => _xa!.RollbackAsync()) : null;
        Finish(commit);
        if (error is not null && (!isPrepared || Attempt(() => DecideElsewhereAsync(commit)) is not null))
            LogUndecided(Session.Context.Logger, error, _xa?.Xid, commit ? "committed" : "rolled back");
        enlistment.Done();
    }

    private async Task DecideElsewhereAsync(bool commit)
    {
        MySqlSession session = await _source.OpenSessionAsync(CancellationToken.None).ConfigureAwait(false);
        await using (session.ConfigureAwait(false))
            await (commit ? session.CommitXaAsync(_xa!.Xid) : session.RollbackXaAsync(_xa!.Xid)).ConfigureAwait(false);
    }

    private void Finish(bool committed)
    {
        Blocking.Wait(ReleaseAsync());
        lock (ParkedGate)
        {
            _phase = committed ? Phase.Committed : Phase.Aborted;

            // The session refers to the branch, and must not keep a connection that was never closed from being collected.
            bool isHeld = _holder is not null;
            _holder = null;
            if (isHeld)
                return;
            Unpark();
        }

        Blocking.Wait(Session.DisposeAsync());
    }

    private void Unpark()
    {
        if (Parked.GetValueOrDefault((Transaction, _source)) is { } branches && branches.Remove(this) && branches.Count == 0)
            Parked.Remove((Transaction, _source));
    }
}
