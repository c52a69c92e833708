using Reactive.MySql.Connections;
using Reactive.MySql.Protocol;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Execution.Sessions;

/// <summary>
/// Owns a session's state, and decides what becomes of each of its calls. It does no I/O and takes no lock: <see cref="SessionCore"/>
/// tells it what has happened, and does what <see cref="Next"/> answers until that is to wait.
/// </summary>
internal sealed class SessionRules(ISessionLink link, bool autoReconnect)
{
    private const int MostRenewalRetries = 2;

    // During a bulk insert another write would report success, and vanish if the load rolled back. A commit or a rollback would split
    // the load in two, and so would another database or time zone.
    private const SqlTraits DisturbsBulk = SqlTraits.MayWrite | SqlTraits.MayCommit | SqlTraits.OpensTransaction
        | SqlTraits.EndsTransaction | SqlTraits.Savepoint | SqlTraits.ChangesSettings;

    // Ahead of a batch's remaining statements, these would commit or undo half of it, or change what the rest means.
    private const SqlTraits DisturbsBatch =
        SqlTraits.OpensTransaction | SqlTraits.EndsTransaction | SqlTraits.Savepoint | SqlTraits.ChangesSettings;

    private readonly CallQueue _calls = new();

    /// <summary>The batches that may send more, oldest first.</summary>
    private List<BatchClaim>? _batches;
    private BulkState _bulk;
    private InsertIdState _insertId;
    private int _pins;

    /// <summary>What went with a connection and the caller has yet to learn. Nothing of the caller's runs before that.</summary>
    private SessionLoss _unreportedLoss;

    /// <summary>The traits of the calls that a loss has cut off from their answers; null if there are none.</summary>
    private SqlTraits? _interrupted;
    private Request? _readiedFor;
    private Request? _postedCleanup;
    private bool _transactionWasSent;
    private bool _restoresAutoCommit;
    private bool _reconnectsUnasked;

    public SessionLife Life { get; private set; }

    public LinkState Link { get; private set; }

    /// <summary>The transaction that new calls become part of.</summary>
    public TransactionGuard? Transaction { get; private set; }

    /// <summary>The outside transaction that the session has joined, until it joins another or leaves.</summary>
    public IEnlistment? Enlistment { get; set; }

    /// <summary>The account that a change of user has given the session; null while it has the pool's.</summary>
    public string? ChangedUser { get; private set; }

    /// <summary>Why the connection ended; null while it works.</summary>
    public MySqlException? Cause { get; private set; }

    /// <summary>All that went with it, for the transitions.</summary>
    public SessionLoss Lost { get; private set; }

    /// <summary>Whether the next connection is to get none of the lost one's settings, because the caller has asked for a reset.</summary>
    public bool StartsAfresh { get; private set; }

    /// <summary>Whether <see cref="Next"/> may have more to say now that a call has finished.</summary>
    public bool HasWork => _calls.HasWaiting || !link.IsOpen;

    private bool AwaitsRollback => _unreportedLoss.HasFlag(SessionLoss.Transaction);

    private bool MayReconnect => autoReconnect && Life == SessionLife.Open && _pins == 0;

    public bool IsRenewing(Request call) => Link == LinkState.Renewing && _calls.First == call;

    /// <param name="call">The call.</param>
    /// <param name="batch">The batch that it is a statement of, if any.</param>
    public void Add(Request call, BatchClaim? batch = null)
    {
        Command command = call.Command;
        bool isLateStep = TransactionOf(call) is { } named && named != Transaction;
        if ((isLateStep ? SessionErrors.TransactionOver() : Refuse(call, batch)) is { } refusal)
        {
            _calls.Answer(call, refusal);
            return;
        }

        call.Guard ??= Transaction ?? TransactionGuard.Outside;
        _calls.Add(call);
        if (IsReset(call))
            OnResetAdded();
        else if (command.Kind == CommandKind.TransactionControl)
            OnTransactionControlAdded(command);
    }

    /// <summary>Queues the steps that open a transaction, and makes every later call part of it.</summary>
    public void Begin(TransactionGuard transaction, List<Request> steps)
    {
        Exception? refusal = Life == SessionLife.Open && Transaction is not null
            ? SessionErrors.NestedTransaction()
            : steps.Select(step => Refuse(step, batch: null)).FirstOrDefault(error => error is not null);
        if (refusal is not null)
        {
            steps.ForEach(step => _calls.Answer(step, refusal));
            return;
        }

        Transaction = transaction;
        steps.ForEach(step => Add(step));
    }

    /// <summary>Queues the last steps of a transaction, ahead of every call that is not part of it.</summary>
    /// <returns>False if it had ended already. The steps are then dropped, since they would hit whatever came after it.</returns>
    public bool End(TransactionGuard transaction, List<Request> steps)
    {
        if (Transaction != transaction)
        {
            steps.ForEach(step => _calls.Answer(step, null));
            return false;
        }

        if (_transactionWasSent)
            _unreportedLoss &= ~SessionLoss.Transaction;
        steps.ForEach(step => Add(step));
        DropTransaction();
        return true;
    }

    /// <summary>Keeps the session on its connection until <see cref="Unpin"/>. If that is lost meanwhile, calls fail.</summary>
    public void Pin() => _pins++;

    public void Unpin() => _pins--;

    /// <summary>
    /// Makes a transaction current again after a reset that its caller has stopped waiting for, so that it has to be ended once more.
    /// </summary>
    /// <param name="transaction">What the reset discarded; null for a transaction begun with SQL.</param>
    /// <param name="markFailed">The command that makes the session refuse work until a rollback.</param>
    public void OnResetAbandoned(TransactionGuard? transaction, Command markFailed)
    {
        if (Transaction is not null || Life != SessionLife.Open)
            return;
        Transaction = transaction;
        Add(new Request(markFailed));
    }

    /// <summary>Keeps the transaction and the settings as they are for a batch's statements, until <see cref="EndBatch"/>.</summary>
    public BatchClaim BeginBatch()
    {
        ThrowIfEnlistmentEnded();

        // The claim would hold back the commit of the bulk insert.
        if (_bulk != BulkState.None)
            return new BatchClaim { Interruption = SessionErrors.BulkInsertRunning };

        var batch = new BatchClaim();
        _batches ??= [];
        _batches.Add(batch);
        return batch;
    }

    public void EndBatch(BatchClaim batch) => _batches?.Remove(batch);

    /// <summary>Keeps other writes out until <see cref="EndBulk"/>.</summary>
    public void BeginBulk()
    {
        ThrowIfEnlistmentEnded();
        if (_bulk != BulkState.None)
            throw SessionErrors.BulkInsertRunning();
        _bulk = BulkState.InCallersTransaction;
    }

    /// <summary>Lets the bulk insert open a transaction of its own, unless the caller has one. No call may be running.</summary>
    public bool TryGiveBulkItsOwnTransaction()
    {
        if (_bulk == BulkState.InCallersTransaction && Transaction is null && link.State is { InTransaction: false, AutoCommit: true })
            _bulk = BulkState.InOwnTransaction;
        return _bulk == BulkState.InOwnTransaction;
    }

    public void EndBulk() => _bulk = BulkState.None;

    /// <summary>Has a lost connection replaced although no call is waiting, for a session that is observed.</summary>
    public void ReconnectUnasked() => _reconnectsUnasked = true;

    public void BeginDisposal() => Life = SessionLife.Disposing;

    public void OnReturned() => Life = SessionLife.Returned;

    /// <summary>The connection is done with a call.</summary>
    /// <param name="call">The call.</param>
    /// <param name="error">What it failed with.</param>
    /// <param name="mayRetry">Whether the server certainly did not run it.</param>
    /// <returns>Whether it will be sent again. If not, it is for the caller of this method to complete it.</returns>
    public bool OnFinished(Request call, Exception? error, bool mayRetry)
    {
        // A write that a demoted host refused is retried only if that loses nothing and no later call has overtaken it.
        bool isAlone = _calls.Posted == 1 && Link == LinkState.Ready && TransactionOf(call) is null;
        bool retries = mayRetry && Life == SessionLife.Open && _pins == 0 && (call.IsSafeToRetry || (isAlone && link.MayLeave));

        if (call.Total.LastInsertId != 0)
            _insertId = InsertIdState.Held;
        if (!call.IsSafeToRetry && TransactionOf(call) is { HasBegun: true } transaction && transaction == Transaction)
            _transactionWasSent = true;
        if (!call.IsSafeToRetry && error is not null && !link.IsOpen)
            _interrupted = _interrupted.GetValueOrDefault() | call.Command.Traits;
        if (call == _postedCleanup)
            _postedCleanup = null;

        _calls.OnFinished();
        if (retries)
        {
            call.Retries++;
            _calls.HandBack(call);
        }

        return retries;
    }

    /// <summary>The work that was asked for has given the session another connection. <see cref="OnWorkEnded"/> follows.</summary>
    public void OnConnected()
    {
        Cause = null;
        Lost = SessionLoss.None;
        StartsAfresh = false;
        _reconnectsUnasked = false;
        if (_insertId == InsertIdState.Held)
            _insertId = InsertIdState.Lost;
    }

    /// <summary>The reconnect, the readying or the renewal that was asked for is over.</summary>
    public void OnWorkEnded(Exception? error)
    {
        LinkState work = Link;
        Link = Cause is null ? LinkState.Ready : LinkState.Lost;

        // A connection that broke during the work is replaced like any other, and the call goes on waiting: it has not been sent.
        bool brokeMeanwhile = error is not null && Link == LinkState.Ready && !link.IsOpen;
        if (work == LinkState.Renewing)
            EndRenewal(error, brokeMeanwhile);
        else if (error is not null && !brokeMeanwhile)
            _calls.FailWaiting(() => error);
    }

    /// <summary>The next thing to do. The state changes as if it were being done, so each answer must be acted on.</summary>
    public Decision Next()
    {
        if (_calls.TakeAnswer() is { } answer)
            return answer;
        if (Link is not (LinkState.Ready or LinkState.Lost))
            return Decision.Wait;

        // A closed connection hands back its unsent calls one by one. Until the last is back, their order and the loss are not known.
        bool isOpen = link.IsOpen;
        if (_calls.Posted > 0 && (!isOpen || _calls.HasHandedBack))
            return Decision.Wait;

        _calls.Requeue();
        if (Link == LinkState.Ready && !isOpen)
            return RecordLoss();
        if (_calls.First is not { } call)
            return Link == LinkState.Lost && _reconnectsUnasked && MayReconnect && !AwaitsRollback ? Reconnect() : Decision.Wait;
        if (call.IsAborted)
            return AnswerFirst(null);
        if (call.Command is RenewalCommand renewal)
            return DecideRenewal(call, renewal);
        return AnswerFromLoss(call.Command) ?? (Link == LinkState.Ready ? DecideSending(call) : ReconnectOrFail());
    }

    private static TransactionGuard? TransactionOf(Request call) => call.Guard as TransactionGuard;

    private static bool IsReset(Request call) => call.Command is RenewalCommand { IsReset: true };

    private static bool IsRollbackStep(Command command) =>
        command.Kind == CommandKind.TransactionControl && command.Traits.HasFlag(SqlTraits.Rollback);

    private static bool IsBulkStep(Command command) =>
        command is StatementCommand { Statement.Settings: { IsBulkStep: true } or { IsObjectInsert: true } };

    private void ThrowIfEnlistmentEnded()
    {
        if (Enlistment?.RefuseWork() is { } refusal)
            throw refusal;
    }

    private Exception? Refuse(Request call, BatchClaim? batch)
    {
        Command command = call.Command;
        bool endsWork = IsRollbackStep(command) || command.Kind == CommandKind.Cleanup || command == RenewalCommand.ReleaseBranch;
        if (Life == SessionLife.Returned || (Life == SessionLife.Disposing && !endsWork))
            return SessionErrors.Disposed();
        if (_bulk == BulkState.TransactionEnded && IsBulkStep(command))
            return SessionErrors.BulkInsertInterrupted();
        if (batch?.Interruption is { } interruption)
            return interruption();

        // Disposing a transaction cannot be refused, so a load or a batch gives way to that.
        return endsWork ? null : RefuseForOwner(call) ?? RefuseForBulk(command) ?? RefuseForBatch(command, batch);
    }

    private Exception? RefuseForOwner(Request call)
    {
        bool isRenewal = call.Command is RenewalCommand;
        bool isOwnStep = Transaction is not null && call.Guard == Transaction;
        bool isNewWork = isRenewal || (call.Command.Kind != CommandKind.Support && !isOwnStep);
        return (isNewWork ? Enlistment?.RefuseWork() : null)
            ?? (isRenewal && Transaction is { Owner: TransactionOwner.AdoNet } ? SessionErrors.RenewalInAdoTransaction() : null);
    }

    private InvalidOperationException? RefuseForBulk(Command command)
    {
        bool disturbs = _bulk != BulkState.None && !IsBulkStep(command) && command.Kind switch
        {
            CommandKind.Application => (command.Traits & DisturbsBulk) != 0,
            CommandKind.TransactionControl => _bulk != BulkState.InOwnTransaction,
            _ => command is RenewalCommand,
        };
        return disturbs ? SessionErrors.BulkInsertRunning() : null;
    }

    // Holding the call back instead could deadlock, since the batch's source may be waiting for it.
    private InvalidOperationException? RefuseForBatch(Command command, BatchClaim? batch)
    {
        bool disturbs = _batches is [var oldest, ..] && oldest != batch && command.Kind switch
        {
            CommandKind.Application => (command.Traits & DisturbsBatch) != 0,
            CommandKind.TransactionControl => command != AutoCommitCommand.Suspend,
            _ => command is RenewalCommand { IsReset: false },
        };
        return disturbs ? SessionErrors.BatchRunning() : null;
    }

    private void OnResetAdded()
    {
        DropTransaction();
        InterruptBatches(SessionErrors.BatchInterruptedByReset);
    }

    private void InterruptBatches(Func<Exception> reason)
    {
        foreach (BatchClaim batch in _batches ?? [])
            batch.Interruption = reason;
        _batches = null;
    }

    private void OnTransactionControlAdded(Command step)
    {
        bool endsTransaction = step.Traits.HasFlag(SqlTraits.EndsTransaction);
        if (step == AutoCommitCommand.Suspend)
            _restoresAutoCommit = true;

        // Right behind the step, since a write that came between the two would open a transaction that nobody commits.
        if (_restoresAutoCommit && endsTransaction)
            Add(new Request(AutoCommitCommand.Restore));
    }

    private void DropTransaction()
    {
        if (Transaction is not null)
            InterruptBatches(SessionErrors.BatchInterrupted);
        if (Transaction is not null && _bulk != BulkState.None)
            _bulk = BulkState.TransactionEnded;
        Transaction = null;
        _transactionWasSent = false;
        _restoresAutoCommit = false;
    }

    private Decision AnswerFirst(Exception? error) => Decision.Answer(_calls.Take(), error);

    private Decision DecideSending(Request call)
    {
        if (Life == SessionLife.Returned)
            return AnswerFirst(SessionErrors.Disposed());

        // Nothing is pipelined behind a clean-up anyway. Waiting here lets the call find the session at rest, free to change host.
        if (_postedCleanup is not null && Life == SessionLife.Open)
            return Decision.Wait;

        Command command = call.Command;
        TransactionGuard? transaction = TransactionOf(call);
        bool opensTransaction = transaction is not null && transaction == Transaction && !_transactionWasSent;
        bool isAtRest = _pins == 0 && _calls.Posted == 0 && !link.State.InTransaction && (transaction is null || opensTransaction);

        // The driver's other commands belong with the call before them.
        bool startsWork = opensTransaction || command.Kind == CommandKind.Application || command.Traits.HasFlag(SqlTraits.EndsTransaction);
        if (startsWork && call != _readiedFor && Life == SessionLife.Open && link.NeedsReadying(command, isAtRest))
        {
            _readiedFor = call;
            Link = LinkState.Readying;
            return new Decision(Verdict.GetReady, call, IsAtRest: isAtRest);
        }

        _readiedFor = null;
        if (command.Kind == CommandKind.Cleanup)
            _postedCleanup = call;
        return new Decision(Verdict.Send, _calls.TakeToPost(), IsAtRest: isAtRest);
    }

    private Decision ReconnectOrFail() => MayReconnect ? Reconnect() : AnswerFirst(
        _pins > 0 ? SessionErrors.LostWhilePinned(Cause!)
        : Life == SessionLife.Open ? SessionErrors.NoReconnect(Cause!)
        : SessionErrors.ConnectionLost(Cause!));

    private Decision Reconnect()
    {
        _reconnectsUnasked = false;
        Link = LinkState.Reconnecting;
        return new Decision(Verdict.Reconnect);
    }

    private Decision DecideRenewal(Request call, RenewalCommand renewal)
    {
        if (Life == SessionLife.Returned)
            return AnswerFirst(SessionErrors.Disposed());
        if (Link == LinkState.Lost && renewal.IsReset)
        {
            ForgetLosses();
            StartsAfresh = true;
            return ReconnectOrFail();
        }

        Link = LinkState.Renewing;
        return new Decision(Verdict.Renew, call);
    }

    private void EndRenewal(Exception? error, bool brokeMeanwhile)
    {
        Request call = _calls.First!;
        if (brokeMeanwhile && call.Retries < MostRenewalRetries)
        {
            call.Retries++;
            return;
        }

        _calls.Answer(_calls.Take(), error);
        if (error is not null)
            return;

        ChangedUser = ((RenewalCommand)call.Command).User ?? ChangedUser;

        // A transaction that was begun behind a change of user belongs to the new user. A reset dropped its own when it was added.
        if (!IsReset(call) && Transaction is not null && TransactionOf(call) == Transaction)
            DropTransaction();
        ForgetLosses();
    }

    // The caller has asked for a fresh session, so the loss of the old one's state is nothing to report.
    private void ForgetLosses()
    {
        _unreportedLoss = SessionLoss.None;
        _insertId = InsertIdState.None;
        _interrupted = null;
    }

    private Decision RecordLoss()
    {
        SessionState state = link.State;

        // With autocommit off, the call that was cut short may have opened a transaction, and no reply has said so.
        bool hadTransaction = _transactionWasSent || state.InTransaction || state.TransactionFailure is not null
            || (_interrupted is not null && !state.AutoCommit && state.Restorable.SetsAutoCommit);
        Link = LinkState.Lost;
        Cause = link.LossCause;
        Lost = (hadTransaction ? SessionLoss.Transaction : 0) | (state.HoldsOtherState ? SessionLoss.State : 0);
        _unreportedLoss |= Lost;

        // Calls queued behind a BEGIN or a USE that was cut short were written to run after it.
        if (!hadTransaction && (_interrupted.GetValueOrDefault() & (SqlTraits.OpensTransaction | SqlTraits.LeavesState)) != 0)
            _calls.FailWaiting(() => SessionErrors.StateLost("an earlier call was changing its state", Cause), until: IsReset);
        _interrupted = null;
        return new Decision(Verdict.ReportLoss);
    }

    /// <returns>Null unless a loss decides the outcome of the first call.</returns>
    private Decision? AnswerFromLoss(Command command)
    {
        if (command.Kind == CommandKind.Cleanup)
            return Link == LinkState.Lost ? AnswerFirst(null) : null;
        if (Link == LinkState.Lost && command.Traits.HasFlag(SqlTraits.Rollback))
            return AnswerRollback(command);
        if (AwaitsRollback)
        {
            bool isPrepared = Transaction is { IsPrepared: true };
            return AnswerFirst(isPrepared ? SessionErrors.PreparedBranchLost(Cause!) : SessionErrors.TransactionLost(Cause!));
        }

        return command.Kind == CommandKind.Support || IsRollbackStep(command) ? null : ReportLostState(command);
    }

    // The server rolled back when the connection ended, so there is no need to wait for another. Only a prepared XA branch survives.
    private Decision? AnswerRollback(Command command)
    {
        const SqlTraits DoesMore = SqlTraits.Xa | SqlTraits.SeveralStatements | SqlTraits.OpensTransaction;
        if (command.Traits.HasFlag(SqlTraits.EndsTransaction))
            _unreportedLoss &= ~SessionLoss.Transaction;
        if (command.Kind == CommandKind.Application && !AwaitsRollback && (command.Traits & DoesMore) != 0)
            return ReportLostState(command);
        return AnswerFirst(command.Traits.HasFlag(SqlTraits.Xa) ? SessionErrors.ConnectionLost(Cause!) : null);
    }

    private Decision? ReportLostState(Command command)
    {
        if (_unreportedLoss == SessionLoss.State)
        {
            _unreportedLoss = SessionLoss.None;
            _calls.FailWaiting(
                () => SessionErrors.StateLost("it may have held variables, locks or temporary tables, which are gone", Cause),
                until: IsReset);
            return _calls.TakeAnswer();
        }

        // An insert that comes first in the same text, as ORMs write it, gives the function its value again.
        bool insertsFirst = command.Traits.HasFlag(SqlTraits.Change | SqlTraits.SeveralStatements);
        return _insertId == InsertIdState.Lost && command.Traits.HasFlag(SqlTraits.ReadsInsertId) && !insertsFirst
            ? AnswerFirst(SessionErrors.InsertIdLost())
            : null;
    }
}
