using Reactive.MySql.Connections;
using Reactive.MySql.Protocol;

namespace Reactive.MySql.Execution.Sessions;

/// <summary>A transaction that the driver began on a session, plain or XA, from its start to its end.</summary>
internal sealed class OpenTransaction : IAsyncDisposable
{
    private readonly SessionCore _core;
    private readonly Command[] _rollback;
    private int _isAnnounced;
    private volatile bool _isDecided;

    private OpenTransaction(SessionCore core, TransactionGuard guard, Command[] rollback)
    {
        _core = core;
        _rollback = rollback;
        Guard = guard;
    }

    public TransactionGuard Guard { get; }

    public bool IsPrepared => Guard.IsPrepared;

    private bool IsOver => _core.Transaction != this;

    private IReadOnlyList<ConnectionInterceptor> Interceptors => _core.Context.Options.ConnectionInterceptors;

    /// <param name="core">The session, whose later calls are all part of the transaction.</param>
    /// <param name="prelude">What to send just before, in the same round trip.</param>
    /// <param name="begin">The command that opens it.</param>
    /// <param name="rollback">The commands that undo it. Only the last one's failure counts.</param>
    /// <param name="implicitCommit">What becomes of it when a statement such as CREATE TABLE commits it.</param>
    /// <param name="owner">Who begins it.</param>
    /// <param name="cancellationToken">Cancels the wait, and with it the transaction.</param>
    public static async Task<OpenTransaction> BeginAsync(
        SessionCore core, Command? prelude, Command begin, Command[] rollback, ImplicitCommit implicitCommit, TransactionOwner owner,
        CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        var transaction = new OpenTransaction(core, new TransactionGuard(prelude, begin, implicitCommit, owner), rollback);
        StepGroup group = transaction.NewGroup();
        Task[] steps = transaction.Start(group, prelude is null ? [begin] : [prelude, begin], cancellationToken);
        core.Begin(transaction, group);
        try
        {
            await Task.WhenAll(steps).ConfigureAwait(false);
            foreach (ConnectionInterceptor interceptor in transaction.Interceptors)
                interceptor.OnTransactionBegun(core.Connection.Info);
            return transaction;
        }
        catch
        {
            // The rollback is queued before this returns, so a cancelled caller need not wait for it.
            Command[] ifBegun = [.. rollback.Select(step => new IfBegunCommand(transaction.Guard, step, hasPrelude: prelude is not null))];
            transaction.Undo(ifBegun)?.Forget();
            throw;
        }
    }

    /// <summary>Runs one of the transaction's own steps.</summary>
    public Task<ExecuteResult> RunAsync(Command command, CancellationToken cancellationToken)
    {
        StepGroup group = NewGroup();
        Task<ExecuteResult> step = Start(group, [command], cancellationToken)[0];
        group.Steps.ForEach(request => _core.Submit(request));
        return step;
    }

    public void ThrowIfOver()
    {
        if (IsOver)
            throw Over();
    }

    /// <summary>
    /// Makes it safe to pipeline statements inside it. Should one of them lose a deadlock, those sent behind it then open a new
    /// transaction, which is rolled back, where they would otherwise each commit.
    /// </summary>
    public Task ProtectPipelineAsync(CancellationToken cancellationToken) =>
        _core.State is { AutoCommit: true, IsAutoCommitSuspended: false }
            ? RunUnlessOverAsync(AutoCommitCommand.Suspend, cancellationToken)
            : Task.CompletedTask;

    /// <summary>Treats it as failed, because <paramref name="cause"/> may have made the server roll it back unseen.</summary>
    public Task MarkFailedAsync(MySqlException cause) => RunUnlessOverAsync(new MarkFailedCommand(cause), CancellationToken.None);

    /// <summary>Runs the first phase of its commit.</summary>
    public async Task PrepareAsync(Command prepare, CancellationToken cancellationToken)
    {
        AskInterceptors();
        await RunAsync(prepare, cancellationToken).ConfigureAwait(false);
        Guard.IsPrepared = true;
    }

    /// <summary>Ends it with <paramref name="commit"/>. After a failure it still has to be rolled back or disposed.</summary>
    public async Task CommitAsync(Command commit, CancellationToken cancellationToken)
    {
        ThrowIfOver();
        if (!IsPrepared)
            AskInterceptors();

        await RunAsync(commit, cancellationToken).ConfigureAwait(false);
        _isDecided = true;
        _core.End(this, NewGroup());
        Announce(committed: true);
    }

    public async Task<ExecuteResult> RollbackAsync(CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        Task<ExecuteResult> undone = Undo(IsPrepared ? _rollback[^1..] : _rollback) ?? throw Over();
        _isDecided = true;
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

    /// <summary>Tells the interceptors if a reset or a change of user has rolled it back.</summary>
    public void AnnounceIfDiscarded()
    {
        if (IsOver)
            Announce(committed: false);
    }

    public async ValueTask DisposeAsync()
    {
        if (IsOver)
            return;
        Task ending = IsPrepared ? DetachAsync() : RollbackAsync(CancellationToken.None);
        await ending.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    // While a connection holds a prepared branch it can do nothing else, and no other can decide the branch.
    private async Task DetachAsync()
    {
        StepGroup group = NewGroup();
        Task[] release = Start(group, _core.State.InTransaction ? [RenewalCommand.ReleaseBranch] : [], CancellationToken.None);
        _core.End(this, group);
        Announce(committed: false);
        await Task.WhenAll(release).ConfigureAwait(false);
    }

    private InvalidOperationException Over() => IsPrepared && !_isDecided ? SessionErrors.BranchLetGo() : SessionErrors.TransactionOver();

    private async Task RunUnlessOverAsync(Command command, CancellationToken cancellationToken)
    {
        try
        {
            await RunAsync(command, cancellationToken).ConfigureAwait(false);
        }
        catch (InvalidOperationException) when (IsOver)
        {
            // The batch that asked for it learns of the end from its next statement.
        }
    }

    private StepGroup NewGroup() => new(_core.Context, Guard);

    private Task<ExecuteResult>[] Start(StepGroup group, Command[] commands, CancellationToken cancellationToken) =>
        Array.ConvertAll(commands, command =>
        {
            XaStatements.Log(_core.Context, command);
            return group.RunAsync(command, cancellationToken);
        });

    /// <summary>Ends it with these steps.</summary>
    /// <returns>The last step's result, or null if it had ended already.</returns>
    private Task<ExecuteResult>? Undo(Command[] commands)
    {
        if (IsOver)
            return null;

        Connection connection = _core.Connection;
        StepGroup group = NewGroup();
        Task<ExecuteResult>[] steps = Start(group, commands, CancellationToken.None);
        bool wasOpen = _core.End(this, group);
        return wasOpen ? AwaitUndoAsync(steps, connection) : null;
    }

    private async Task<ExecuteResult> AwaitUndoAsync(Task<ExecuteResult>[] steps, Connection connection)
    {
        await ((Task)Task.WhenAll(steps)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        // The server rolls back when a connection ends.
        return !steps[^1].IsCompletedSuccessfully && !connection.IsOpen && !IsPrepared ? default : await steps[^1].ConfigureAwait(false);
    }

    private void AskInterceptors()
    {
        foreach (ConnectionInterceptor interceptor in Interceptors)
            interceptor.OnCommitting(_core.Connection.Info);
    }

    private void Announce(bool committed)
    {
        bool wasAnnounced = Interlocked.Exchange(ref _isAnnounced, 1) != 0;
        if (wasAnnounced)
            return;
        foreach (ConnectionInterceptor interceptor in Interceptors)
            interceptor.OnTransactionEnded(_core.Connection.Info, committed);
    }
}
