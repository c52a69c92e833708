using Reactive.MySql.Connections;
using Reactive.MySql.Execution.Sessions;
using Reactive.MySql.Protocol;
using Reactive.MySql.Protocol.Binding;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Execution.Batches;

/// <summary>Runs one batch on one connection, with the effects and errors that its statements would have one by one.</summary>
internal sealed class BatchRunner(BorrowedSession loan, BatchSender sender, CancellationToken cancellationToken)
{
    private const int Window = 256;

    // Joining first costs a look at the table.
    private const int FewestJoined = 3;
    private const int LockTableFull = 1206;

    private readonly Queue<Sent> _sent = [];
    private readonly List<Sql> _nextBlock = [];
    private readonly List<BatchOutcome> _outcomes = [];
    private readonly Dictionary<string, InsertTarget?> _targets = [];
    private IDisposable? _pin;
    private ParsedSql? _lastJoined;
    private bool? _mayPipeline;
    private bool _mayHaveApplied;
    private Exception? _stoppedBy;
    private Exception? _errorForRemaining;
    private long _affectedRows;
    private long _warnings;

    private MySqlSession Session => loan.Session;

    private MySqlOptions Options => Session.Context.Options;

    private SessionState State => Session.State;

    // An interceptor could take a statement out of its block, or hide that it was skipped.
    private bool UsesBlocks => Options is { ContinueBatchOnError: false, QueryInterceptors.Count: 0, ExceptionInterceptors.Count: 0 }
        && Session.Core.Connection.Protocol.HasFailFastBlocks;

    // Joined rows and those of a block may go again, and a failure among several may need the transaction marked as failed.
    private bool HasNothingLeftToSend =>
        _nextBlock.Count == 0 && _sent.Count <= 1 && _sent.All(static sent => sent is { Run: null, InBlock: null });

    public static async Task<BatchResult> RunAsync(MySqlExecutor executor, IEnumerable<Sql> statements, CancellationToken cancellationToken)
    {
        ArgumentNullException.ThrowIfNull(statements);
        BorrowedSession loan = await BorrowedSession.TakeAsync(executor, cancellationToken).ConfigureAwait(false);
        await using (loan.ConfigureAwait(false))
        {
            // Before the first wait, so that the batch belongs to the transaction that it was called in.
            using BatchSender sender = loan.Session.Core.BeginBatch();
            var runner = new BatchRunner(loan, sender, cancellationToken);
            return await BatchSpan.AroundAsync(loan.Session, () => runner.RunAsync(statements)).ConfigureAwait(false);
        }
    }

    private async Task<BatchResult> RunAsync(IEnumerable<Sql> statements)
    {
        try
        {
            Exception? unreadable = await SendAllAsync(statements).ConfigureAwait(false);
            if (HasNothingLeftToSend)
                sender.Dispose();
            await DrainAsync().ConfigureAwait(false);
            _stoppedBy ??= unreadable;
        }
        catch (OperationCanceledException error) when (error.InnerException is not MySqlOutcomeUnknownException)
        {
            StopTheRest();
            if (_mayHaveApplied)
                throw Outcome.Cancelled(mayHaveApplied: true, error.CancellationToken);
            throw;
        }
        finally
        {
            StopTheRest();
            _pin?.Dispose();
        }

        if (loan.IsBorrowed && State.InTransaction)
            throw new InvalidOperationException(
                "The batch left a transaction open, which was rolled back. Run it on a session, inside BeginTransactionAsync.");

        var result = new BatchResult(_outcomes, _affectedRows) { WarningCount = _warnings };
        int first = _outcomes.FindIndex(static outcome => outcome.Error is not null);
        if ((_stoppedBy ?? (first < 0 ? null : _outcomes[first].Error)) is not { } cause)
            return result;

        string failures = first < 0
            ? ""
            : $", of which {_outcomes.Count(outcome => outcome.Error is not null):N0} failed, the first at index {first}";
        throw Session.Context.Intercept(new MySqlBatchException(
            $"The batch {(_stoppedBy is null ? "ran" : "stopped after")} {_outcomes.Count:N0} statement(s){failures}: {cause.Message}",
            result, cause));
    }

    private void StopTheRest()
    {
        while (_sent.TryDequeue(out Sent sent))
        {
            sent.Reader.Request.AbortWith(static _ => new OperationCanceledException());
            _mayHaveApplied |= sent.Reader.Request.MayHaveApplied;
            sent.Reader.Dispose();
        }
    }

    /// <returns>What the caller's sequence threw, if it did.</returns>
    private async Task<Exception?> SendAllAsync(IEnumerable<Sql> statements)
    {
        using IEnumerator<(InsertRun? Run, Sql Single)> steps =
            BatchPlanner.Plan(statements, Options, State.Server.MaxAllowedPacket).GetEnumerator();
        while (_stoppedBy is null)
        {
            try
            {
                if (!steps.MoveNext())
                    break;
            }
            catch (Exception error) when (error is not OperationCanceledException)
            {
                return error;
            }

            if (steps.Current.Run is { } run)
                await SendAsync(run).ConfigureAwait(false);
            else
                await SendAsync(steps.Current.Single).ConfigureAwait(false);
        }

        return null;
    }

    private async ValueTask SendAsync(InsertRun run)
    {
        if (run.Count < FewestJoined)
        {
            await SendSinglyAsync(run).ConfigureAwait(false);
            return;
        }

        await DrainAsync().ConfigureAwait(false);
        if (_stoppedBy is not null)
            return;

        if (!_targets.TryGetValue(run.Shape.Head, out InsertTarget? target))
            _targets[run.Shape.Head] = target =
                await InsertTarget.FindAsync(Session, run.Shape.Table, cancellationToken).ConfigureAwait(false);
        if (target?.CanJoin(run) != true)
        {
            await SendSinglyAsync(run).ConfigureAwait(false);
            return;
        }

        // LAST_INSERT_ID() gives the first key of a statement, so the last row goes by itself to leave its own there.
        bool mayBeRead = run.End == RunEnd.OtherStatement || (run.End == RunEnd.Batch && !loan.IsBorrowed);
        Sql? last = mayBeRead && target.KeyCell(run.Shape) is not null ? run.TakeLast() : null;
        Statement joined = run.Join(_lastJoined);
        _lastJoined = joined.Parsed;
        _sent.Enqueue(
            new Sent(ResultReader.Start(sender, new StatementCommand(joined), RowDelivery.Discard, cancellationToken), run, target));
        if (last is { } alone)
            await SendAsync(alone).ConfigureAwait(false);
    }

    private async ValueTask SendSinglyAsync(InsertRun run)
    {
        foreach (Sql sql in run.Statements)
            await SendAsync(sql).ConfigureAwait(false);
    }

    private async ValueTask SendAsync(Sql sql)
    {
        // Nothing goes behind joined rows: if they fail they are sent again singly, and must keep their place.
        while (_sent.TryPeek(out Sent oldest) && (oldest.Run is not null || _sent.Count >= (Options.ContinueBatchOnError ? Window : 1)))
            await ReceiveAsync().ConfigureAwait(false);

        // A question about a column would come between the statements of a block.
        Statement bound = BatchPlanner.TryBind(sql);
        SqlTraits? traits = bound.Parsed?.In(State.Dialect).Traits;
        bool joinsBlock = UsesBlocks && traits?.HasFlag(SqlTraits.Barrier) == false && !ColumnForms.MatterTo(bound, State.Values);

        // Sent behind one that loses a deadlock, a statement that commits would keep those that ran in between.
        if (_nextBlock.Count >= (joinsBlock ? Window : 1) || traits?.HasFlag(SqlTraits.MayCommit) == true)
            await DrainAsync().ConfigureAwait(false);
        if (joinsBlock)
        {
            _nextBlock.Add(sql);
            return;
        }

        if (_sent.Count > 0)
            _mayPipeline ??= await PreparePipelineAsync().ConfigureAwait(false);
        if (_stoppedBy is not null)
            return;

        ResultReader reader;
        try
        {
            if (loan.IsBorrowed && traits?.HasFlag(SqlTraits.OpensTransaction) == true)
                throw _stoppedBy = new InvalidOperationException(
                    "A transaction cannot be opened on the client. Run the batch on a session, inside BeginTransactionAsync.");
            reader = ResultReader.Start(sender, sql, RowDelivery.Discard, cancellationToken, _mayPipeline == true ? this : null);
        }
        catch (Exception error) when (!cancellationToken.IsCancellationRequested)
        {
            await DrainAsync().ConfigureAwait(false);
            Fail(error, 1, stops: false);
            return;
        }

        _sent.Enqueue(new Sent(reader));
        if (reader.Request.Command.Traits.HasFlag(SqlTraits.Barrier))
        {
            // It may open a transaction, change a setting or alter a table.
            await DrainAsync().ConfigureAwait(false);
            _targets.Clear();
            _mayPipeline = null;
        }
    }

    private async Task<bool> PreparePipelineAsync()
    {
        // Until a reply has come, an earlier call may yet open a transaction.
        await DrainAsync().ConfigureAwait(false);
        if (_stoppedBy is not null || sender.Transaction is not { } transaction)
            return State is { InTransaction: false, AutoCommit: true };

        await transaction.ProtectPipelineAsync(cancellationToken).ConfigureAwait(false);
        return true;
    }

    private async ValueTask DrainAsync()
    {
        while (_sent.Count > 0 || TrySendBlock())
            await ReceiveAsync().ConfigureAwait(false);
    }

    /// <summary>Pipelines statements of which the server runs none after the first that fails.</summary>
    private bool TrySendBlock()
    {
        object block = new();
        for (int i = 0; i < _nextBlock.Count && _stoppedBy is null; i++)
        {
            Sql placed = _nextBlock[i].With((_nextBlock[i].Settings ?? StatementSettings.None) with { Place = new BlockPlace(block, i) });
            _sent.Enqueue(
                new Sent(ResultReader.Start(sender, placed, RowDelivery.Discard, cancellationToken, block), InBlock: _nextBlock[i]));
        }

        _nextBlock.Clear();
        return _sent.Count > 0;
    }

    private async ValueTask ReceiveAsync()
    {
        (ResultReader reader, InsertRun? run, InsertTarget? target, Sql? inBlock) = _sent.Dequeue();
        using (reader)
        {
            // What ended the transaction has also made the server skip the rest of the block.
            if (inBlock is not null && _errorForRemaining is MySqlTransactionAbortedException)
                return;
            if (_errorForRemaining is not null)
            {
                Fail(_errorForRemaining, 1, stops: true);
                return;
            }

            try
            {
                await reader.ReadAsync().ConfigureAwait(false);
            }
            catch (MySqlException error) when (inBlock is { } skipped && BlockPlace.WasSkipped(error))
            {
                // Unless the batch has failed, another call on the session came between, and it goes again.
                _nextBlock.Add(skipped);
                return;
            }
            catch (Exception error) when (error is not OperationCanceledException || !cancellationToken.IsCancellationRequested)
            {
                bool stops = await EndsTheBatchAsync(reader.Request).ConfigureAwait(false);
                if (run is null || stops)
                    Fail(error, run?.Count ?? 1, stops);
                else
                    await SendSinglyAsync(run).ConfigureAwait(false);
                return;
            }
            finally
            {
                // Only the first statement may move. A later one would run elsewhere although the one before it was lost.
                _pin ??= Session.Core.Pin();
            }

            _mayHaveApplied |= reader.Request.MayHaveApplied;
            ExecuteResult total = run is null ? reader.Total.Compensate(reader.Request.Command.Traits, Options) : reader.Total;
            _warnings += total.WarningCount;
            _affectedRows += run?.Divide(total, target!, Options, _outcomes) ?? total.AffectedRows;
            if (run is null)
                _outcomes.Add(new BatchOutcome(total.AffectedRows, total.LastInsertId));
        }
    }

    private async Task<bool> EndsTheBatchAsync(Request failed)
    {
        Exception? cause = failed.Feed.Error;
        if (failed.IsAborted)
        {
            _errorForRemaining = new MySqlOutcomeUnknownException(
                "An earlier statement of the batch timed out. This one had been sent behind it, and may or may not have been applied.",
                innerException: cause);
            return true;
        }

        if (failed.Connection is not { IsOpen: true } || cause is MySqlTransactionAbortedException or ObjectDisposedException)
            return true;

        // These errors may undo the whole transaction, and those sent behind would hide that by opening a new one.
        if (_sent.Count > 0 && sender.Transaction is { } transaction
            && cause is MySqlException doubt
            && doubt.Code is MySqlErrorCode.LockWaitTimeout or MySqlErrorCode.RecordChanged or (MySqlErrorCode)LockTableFull)
        {
            await transaction.MarkFailedAsync(doubt).ConfigureAwait(false);
        }

        _errorForRemaining = SessionErrors.TransactionFailed(State);
        return _errorForRemaining is not null;
    }

    private void Fail(Exception error, int statements, bool stops)
    {
        _outcomes.AddRange(Enumerable.Repeat(new BatchOutcome(null, null, error), statements));
        if (stops || !Options.ContinueBatchOnError)
            _stoppedBy ??= error;
    }

    private readonly record struct Sent(ResultReader Reader, InsertRun? Run = null, InsertTarget? Target = null, Sql? InBlock = null);
}
