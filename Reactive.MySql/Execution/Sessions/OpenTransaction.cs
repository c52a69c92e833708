using Reactive.MySql.Connections;
using Reactive.MySql.Protocol;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Execution.Sessions;

/// <summary>
/// A transaction that the driver began on a session, from its start to its end, and the guard that keeps later calls inside it.
/// </summary>
internal sealed class OpenTransaction : IAsyncDisposable
{
    public static readonly StatementCommand Rollback = StatementCommand.Internal(
        $"ROLLBACK AND NO CHAIN NO RELEASE", SqlTraits.EndsTransaction | SqlTraits.Rollback | SqlTraits.Barrier);

    private static readonly StatementCommand AutoCommitOff = StatementCommand.Internal($"SET autocommit = 0", SqlTraits.Barrier);
    private static readonly StatementCommand AutoCommitOn = StatementCommand.Internal($"SET autocommit = 1", SqlTraits.Barrier);

    private readonly MySqlSession _session;
    private readonly Command[] _rollback;
    private readonly Command _begin;
    private readonly Command? _prelude;
    private SessionBaseline? _baseline;
    private int? _transactionsEnded;
    private bool _hasBegun;
    private bool _turnedAutoCommitOff;
    private int _isOver;

    private OpenTransaction(MySqlSession session, Command? prelude, Command begin, Command[] rollback)
    {
        (_session, _prelude, _begin, _rollback) = (session, prelude, begin, rollback);
        Guard = Check;
    }

    public RequestGuard Guard { get; }

    /// <summary>Lets work go on after a statement such as CREATE TABLE has committed the transaction, as ADO.NET tools expect.</summary>
    public bool AllowsImplicitCommit { get; set; }

    /// <summary>Whether it is an XA branch past its first phase, which only an explicit decision may end.</summary>
    public bool IsPrepared { get; private set; }

    private IReadOnlyList<ConnectionInterceptor> Interceptors => _session.Context.Options.ConnectionInterceptors;

    /// <param name="session">The session, whose later calls are all part of the transaction.</param>
    /// <param name="prelude">What to send just before, in the same round trip.</param>
    /// <param name="begin">The command that opens it.</param>
    /// <param name="rollback">The commands that undo it. Only the last one's failure counts.</param>
    /// <param name="cancellationToken">Cancels the wait, and with it the transaction.</param>
    public static async Task<OpenTransaction> BeginAsync(
        MySqlSession session, Command? prelude, Command begin, Command[] rollback, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        var transaction = new OpenTransaction(session, prelude, begin, rollback);
        session.Core.Enter(transaction);
        try
        {
            Task first = prelude is null ? Task.CompletedTask : session.RunAsync(prelude, cancellationToken);
            await Task.WhenAll(first, transaction.RunAsync(begin, cancellationToken)).ConfigureAwait(false);
            foreach (ConnectionInterceptor interceptor in transaction.Interceptors)
                interceptor.OnTransactionBegun(session.Connection);
            return transaction;
        }
        catch
        {
            // The rollback is queued before this returns, so a cancelled caller need not wait for it.
            session.Core.Leave(transaction);
            if (transaction._hasBegun || cancellationToken.IsCancellationRequested)
                transaction.UndoAsync(onlyIfBegun: true).Forget();
            throw;
        }
    }

    /// <summary>Runs one of the transaction's own steps.</summary>
    public Task<ExecuteResult> RunAsync(Command command, CancellationToken cancellationToken)
    {
        XaStatements.Log(_session.Context, command is IfBegun conditional ? conditional.Inner : command);
        return _session.RunAsync(command, cancellationToken);
    }

    public void ThrowIfOver()
    {
        if (_isOver != 0)
            throw new InvalidOperationException("The transaction has already been committed or rolled back.");
    }

    /// <summary>
    /// Makes it safe to pipeline statements inside it. Should one of them lose a deadlock, those sent behind it then open a new
    /// transaction, which is rolled back, where they would otherwise each commit.
    /// </summary>
    public async Task ProtectPipelineAsync(CancellationToken cancellationToken)
    {
        if (_turnedAutoCommitOff || !_session.Core.Connection.State.AutoCommit)
            return;
        _turnedAutoCommitOff = true;
        await _session.RunAsync(AutoCommitOff, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Treats it as failed, because <paramref name="cause"/> may have made the server roll it back unseen.</summary>
    public Task CondemnAsync(MySqlException cause) => _session.RunAsync(
        new ControlCommand((protocol, sink) =>
        {
            protocol.State.SetInTransaction(false, cause);
            return ControlCommand.Fence.Begin(protocol, sink);
        }),
        CancellationToken.None);

    /// <summary>Runs the first phase of its commit.</summary>
    public async Task PrepareAsync(Command prepare, CancellationToken cancellationToken)
    {
        AskInterceptors();
        await RunAsync(prepare, cancellationToken).ConfigureAwait(false);
        IsPrepared = true;

        // Without a baseline a connection is replaced, never reset: MariaDB's reset would leave InnoDB stuck with the branch.
        Connection connection = _session.Core.Connection;
        if (connection.State.InTransaction)
            (_baseline, connection.Baseline) = (connection.Baseline, null);

        // MySQL refuses to decide a detached branch while autocommit is off.
        await RestoreAutoCommitAsync().ConfigureAwait(false);
    }

    /// <summary>Ends it with <paramref name="commit"/>. After a failure it still has to be rolled back or disposed.</summary>
    public async Task CommitAsync(Command commit, CancellationToken cancellationToken)
    {
        ThrowIfOver();
        if (!IsPrepared)
            AskInterceptors();

        await RunAsync(commit, cancellationToken).ConfigureAwait(false);
        _session.Core.Connection.Baseline ??= _baseline;
        if (TryEnd())
        {
            await RestoreAutoCommitAsync().ConfigureAwait(false);
            Announce(committed: true);
        }
    }

    public async Task<ExecuteResult> RollbackAsync(CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        if (!TryEnd())
            ThrowIfOver();

        Task<ExecuteResult> undone = UndoAsync(onlyIfBegun: false);
        undone.Forget();
        try
        {
            return await undone.WaitAsync(cancellationToken).ConfigureAwait(false);
        }
        finally
        {
            Announce(committed: false);
        }
    }

    /// <summary>The session was reset or changed its user, which has rolled it back.</summary>
    public void OnDiscarded()
    {
        if (TryEnd())
            Announce(committed: false);
    }

    public async ValueTask DisposeAsync()
    {
        if (_isOver == 0)
            await (IsPrepared ? DetachAsync() : RollbackAsync(CancellationToken.None))
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    // While a connection holds a prepared branch it can do nothing else, and no other can decide the branch.
    private async Task DetachAsync()
    {
        Connection connection = _session.Core.Connection;
        OnDiscarded();
        if (!connection.State.InTransaction)
            return;

        await connection.CloseAsync().ConfigureAwait(false);
        await SessionRenewal.ResetAsync(_session.Core, CancellationToken.None).ConfigureAwait(false);
    }

    private void AskInterceptors()
    {
        foreach (ConnectionInterceptor interceptor in Interceptors)
            interceptor.OnCommitting(_session.Connection);
    }

    private bool TryEnd()
    {
        _session.Core.Leave(this);
        return Interlocked.Exchange(ref _isOver, 1) == 0;
    }

    private async Task<ExecuteResult> UndoAsync(bool onlyIfBegun)
    {
        Connection connection = _session.Core.Connection;
        Task<ExecuteResult>[] steps =
        [
            .. _rollback[(IsPrepared ? ^1 : 0)..].Select(
                command => RunAsync(onlyIfBegun ? new IfBegun(this, command) : command, CancellationToken.None)),
        ];
        Task restored = RestoreAutoCommitAsync();
        try
        {
            ExecuteResult result = await steps[^1].ConfigureAwait(false);
            connection.Baseline ??= _baseline;
            return result;
        }
        catch (Exception) when (!connection.IsOpen && !IsPrepared)
        {
            // The server rolls back when a connection ends.
            return default;
        }
        finally
        {
            await Task.WhenAll([.. steps, restored]).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    // The guard keeps this from committing a transaction that a failed rollback left open.
    private async Task RestoreAutoCommitAsync()
    {
        if (!_turnedAutoCommitOff)
            return;
        var request =
            new Request(AutoCommitOn) { Guard = static (_, state) => state.InTransaction ? new InvalidOperationException() : null };
        _session.Core.Connection.Post(request);
        await ((Task)request.Feed.ReadAsync().AsTask()).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private void Announce(bool committed)
    {
        foreach (ConnectionInterceptor interceptor in Interceptors)
            interceptor.OnTransactionEnded(_session.Connection, committed);
    }

    private Exception? Check(Command command, SessionState state)
    {
        if (command == _prelude || command == _begin)
        {
            Exception? refusal = SessionGuards.RefuseAfterFailure(state) ?? (state.InTransaction
                ? new InvalidOperationException("A transaction begun with SQL is open on this session. Commit or roll it back first.")
                : null);
            _hasBegun |= refusal is null;
            return refusal;
        }

        if (SessionGuards.IsAlwaysAllowed(command))
            return null;

        if (IsPrepared)
        {
            return command.IsInternal && command.Traits.HasFlag(SqlTraits.EndsTransaction)
                ? null
                : new InvalidOperationException(
                    "The XA transaction is prepared. Commit, roll back or dispose it before using the session again.");
        }

        // Nothing runs beside the BEGIN, so the first call after it sees the count that belongs to this transaction.
        _transactionsEnded ??= state.InTransaction ? state.TransactionsEnded : -1;
        if (_transactionsEnded == state.TransactionsEnded || (AllowsImplicitCommit && state.TransactionFailure is null))
            return null;
        return SessionGuards.RefuseAfterFailure(state) ?? new MySqlTransactionAbortedException(
            "An earlier statement ended the transaction: COMMIT, ROLLBACK, BEGIN, LOCK TABLES and DDL such as CREATE INDEX all do, "
            + "and all but ROLLBACK commit the work before them. "
            + "Roll back or dispose the transaction before using the session again.");
    }

    /// <summary>
    /// A rollback that must not touch what made the BEGIN fail: a transaction of the caller's own, or an XA branch of the same id.
    /// </summary>
    private sealed class IfBegun(OpenTransaction transaction, Command rollback) : Command
    {
        public Command Inner => rollback;

        public override SqlTraits Traits => rollback.Traits;

        public override bool IsInternal => true;

        public override Exchange Begin(WireProtocol protocol, IResultSink sink) => Choose(protocol.State).Begin(protocol, sink);

        // A plain ROLLBACK drops the isolation level that was set for it, which the next transaction would otherwise get.
        private Command Choose(SessionState state) => !transaction._hasBegun ? ControlCommand.Fence
            : state.InTransaction ? rollback
            : transaction._prelude is null ? ControlCommand.Fence
            : Rollback;
    }
}
