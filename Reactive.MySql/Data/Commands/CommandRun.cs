using System.Runtime.CompilerServices;
using Reactive.MySql.Connections;
using Reactive.MySql.Data.Sources;
using Reactive.MySql.Execution;
using Reactive.MySql.Protocol.Scripts;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Data.Commands;

/// <summary>
/// One execution of a command or batch, which holds its connection until it is disposed. It sends the statements in groups, each
/// when the one before has succeeded, and a failure stops the rest.
/// </summary>
internal sealed class CommandRun(MySqlConnection connection, TimeSpan timeout) : IDisposable
{
    private static readonly StatementSettings UsualTimeout = new() { Timeout = TimeSpan.FromSeconds(ClientSource.UsualCommandTimeout) };

    private readonly AdoSession _held = connection.Held;
    private List<CommandStep> _steps = [];
    private int _started;

    /// <summary>The index of the statement whose answer comes next. It is less than <see cref="_started"/>.</summary>
    private int _current;
    private ScriptCommand? _script;
    private volatile ResultReader? _reader;
    private IDisposable? _pin;
    private Exception? _cancellation;
    private RowBatch? _firstRows;
    private bool _isInResult;
    private bool _hasWarnings;
    private volatile bool _isWaiting;
    private volatile bool _isInterrupted;

    public MySqlConnection Connection => connection;

    /// <summary>The columns of the current result; null past the last.</summary>
    public ColumnSet? Columns { get; private set; }

    public bool HasRows { get; private set; }

    public int RecordsAffected { get; private set; } = -1;

    public bool IsDisposed { get; private set; }

    /// <inheritdoc cref="StatementSettings.NeedsKeys"/>
    public bool NeedsKeys { get; set; }

    /// <summary>Called when it is disposed.</summary>
    public Action? Ended { get; set; }

    /// <summary>Called when it is cancelled, for work that holds the connection through it but runs statements of its own.</summary>
    public Action? Cancelled { get; set; }

    /// <exception cref="InvalidOperationException">Another command holds the connection.</exception>
    public static CommandRun Begin(MySqlConnection connection, TimeSpan timeout) => connection.Held.Admit(new(connection, timeout));

    public void Load(List<CommandStep> steps)
    {
        Unpin();
        _steps = steps;
        _started = 0;
    }

    /// <summary>Skips to the next result that has columns, and waits until it is known whether that has rows.</summary>
    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    public async ValueTask<bool> NextResultAsync(CancellationToken cancellationToken)
    {
        (Columns, HasRows, _firstRows) = (null, false, null);
        LeaveIfHarmless();
        ResultChunk? chunk;
        do
        {
            chunk = await NextChunkAsync(cancellationToken).ConfigureAwait(false);
        }
        while (chunk is { StartsResult: false });

        if (chunk is null)
            return false;
        _firstRows = chunk.Rows ?? await NextRowsAsync(cancellationToken).ConfigureAwait(false);
        (Columns, HasRows) = (chunk.Columns, _firstRows is not null);
        return true;
    }

    /// <summary>The next rows of the current result, valid until the next call; null at its end.</summary>
    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    public async ValueTask<RowBatch?> NextRowsAsync(CancellationToken cancellationToken)
    {
        (RowBatch? rows, _firstRows) = (_firstRows, null);
        while (rows is null && _isInResult)
            rows = (await NextChunkAsync(cancellationToken).ConfigureAwait(false))?.Rows;
        return rows;
    }

    /// <summary>Runs what is left, discarding its rows.</summary>
    /// <param name="mayLeave">Whether a last statement that only reads may be stopped.</param>
    /// <param name="cancellationToken">Stops it all.</param>
    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder))]
    public async ValueTask FinishAsync(bool mayLeave, CancellationToken cancellationToken)
    {
        (Columns, HasRows, _firstRows) = (null, false, null);
        do
        {
            if (mayLeave)
                LeaveIfHarmless();
        }
        while (await NextChunkAsync(cancellationToken).ConfigureAwait(false) is not null);
    }

    /// <summary>Finishes and disposes it. One that another call is waiting on, or that was cancelled, is stopped instead.</summary>
    public async ValueTask CloseAsync()
    {
        try
        {
            if (_isWaiting)
                Cancel(new InvalidOperationException("The reader or its connection was closed during this call."));
            if (Volatile.Read(ref _cancellation) is not null)
                return;

            // Dapper cancels before every early close, which must not cost the command its later writes.
            bool wasInterrupted = Interlocked.Exchange(ref _isInterrupted, false);
            if (wasInterrupted && _isInResult && _steps[_current.._started].TrueForAll(static step => step.CanBeLeft))
                DropStatement();
            await FinishAsync(mayLeave: true, CancellationToken.None).ConfigureAwait(false);
        }
        finally
        {
            Dispose();
        }
    }

    /// <summary>Fails the call that is waiting for the server, or else the next that would. Any thread may call it.</summary>
    public void Interrupt()
    {
        Interlocked.Exchange(ref _isInterrupted, true);
        if (_isWaiting)
            CancelWith(Interrupted);
    }

    /// <summary>Stops the running statement and those after it. Any thread may call it.</summary>
    public void Cancel(Exception reason) => CancelWith(_ => reason);

    public void Dispose()
    {
        if (IsDisposed)
            return;
        IsDisposed = true;
        Ended?.Invoke();
        try
        {
            Stop();
        }
        finally
        {
            // Ending a statement calls the application's interceptors, which may throw.
            Unpin();
            _held.Release(this);
        }
    }

    private static MySqlException Interrupted(Request? running) =>
        Outcome.Interrupted(mayHaveApplied: running is { MayHaveApplied: true });

    // The mark comes first, so that no further statement is started while the running one is asked whether it was sent.
    private void CancelWith(Func<Request?, Exception> reason)
    {
        Interlocked.CompareExchange(ref _cancellation, reason(null), null);
        _reader?.Request.AbortWith(reason);
        Cancelled?.Invoke();
    }

    private void Unpin() => Interlocked.Exchange(ref _pin, null)?.Dispose();

    private void LeaveIfHarmless()
    {
        if (_isInResult && _current == _steps.Count - 1 && _steps[^1].CanBeLeft && !connection.WantsWarnings)
            Stop();
    }

    private void Stop()
    {
        _started = _steps.Count;
        DropStatement();
    }

    private void DropStatement()
    {
        (_isInResult, _hasWarnings, _firstRows) = (false, false, null);
        Interlocked.Exchange(ref _reader, null)?.Dispose();
    }

    /// <summary>The next chunk of a result that the application sees; null when every statement has run.</summary>
    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    private async ValueTask<ResultChunk?> NextChunkAsync(CancellationToken cancellationToken)
    {
        if (Interlocked.Exchange(ref _isWaiting, true))
            throw new InvalidOperationException("Another call on this reader has not finished. Await each call before making the next.");
        try
        {
            if (_isInterrupted)
                throw Interrupted(_reader?.Request);
            while ((_reader ?? StartNext(cancellationToken)) is { } reader)
            {
                ResultChunk? chunk;
                CommandStep step = _steps[_current];
                reader.RestartTimeout();
                using (reader.Request.AbortOn(cancellationToken))
                    chunk = await reader.ReadAsync().ConfigureAwait(false);

                // The later statements may rely on what this one left, such as LAST_INSERT_ID(), and so must not change connection.
                if (_started < _steps.Count)
                    _pin ??= _held.Session.Core.Pin();
                if (chunk is null)
                {
                    Interlocked.Exchange(ref _reader, null)?.Dispose();
                    continue;
                }

                SqlTraits traits = _script is null ? reader.Request.Command.Traits : _script.Statements[^(_started - _current)].Traits;
                bool isForApplication = Absorb(chunk, step, traits);
                if (chunk.Summary is not null && _current < _started - 1)
                    _current++;
                if (isForApplication)
                    return chunk;
            }

            if (_hasWarnings)
                await ReportWarningsAsync(cancellationToken).ConfigureAwait(false);
            return null;
        }
        catch (Exception error)
        {
            if (error is MySqlException failure && _reader is not null)
                _steps[_current].Command?.Own(failure);
            Stop();
            _held.OnCommandFailed();
            if (error is MySqlException known && StyledErrors.RenumberCommand(known, connection.Source.Options) is { } renumbered)
                throw renumbered;
            throw;
        }
        finally
        {
            _isWaiting = false;
        }
    }

    // Only after the last statement: between two, SHOW WARNINGS would change what ROW_COUNT() gives the second.
    private async Task ReportWarningsAsync(CancellationToken cancellationToken)
    {
        _hasWarnings = false;
        if (await connection.OpenSession.GetWarningsAsync(cancellationToken).ConfigureAwait(false) is { Count: > 0 } warnings)
            connection.OnWarnings(warnings);
    }

    private ResultReader? StartNext(CancellationToken cancellationToken)
    {
        if (_started == _steps.Count)
            return null;
        cancellationToken.ThrowIfCancellationRequested();
        if (Volatile.Read(ref _cancellation) is { } cancellation)
            throw cancellation;

        _current = _started;
        _script = _current == _steps.Count - 1 ? null : ScriptGrouping.Take(StatementsFrom(_current), connection.Held.Session);
        _started += _script?.Statements.Count ?? 1;
        ResultReader reader = _script is null ? connection.Held.Start(StatementAt(_current)) : connection.Held.Start(_script);
        Interlocked.Exchange(ref _reader, reader);
        if (Volatile.Read(ref _cancellation) is { } late)
            reader.Request.AbortWith(request => _isInterrupted ? Interrupted(request) : late);
        return reader;
    }

    // A routine's steps have outputs or hidden results, and are sent singly.
    private IEnumerable<Sql> StatementsFrom(int first) => Enumerable.Range(first, _steps.Count - first)
        .TakeWhile(i => _steps[i] is { Command: not null, Outputs: null }).Select(StatementAt);

    private Sql StatementAt(int index)
    {
        Sql sql = _steps[index].Sql;
        if (NeedsKeys)
            sql = sql.With((sql.Settings ?? StatementSettings.None) with { NeedsKeys = true });
        return sql.Settings is null && timeout == UsualTimeout.Timeout ? sql.With(UsualTimeout) : sql.WithTimeout(timeout);
    }

    /// <summary>Takes counts and output values from a chunk, and says whether it is for the application.</summary>
    private bool Absorb(ResultChunk chunk, in CommandStep step, SqlTraits traits)
    {
        if (chunk.Rows is { } rows && step.Outputs is { } outputs && (chunk.HoldsOutParameters || step.SelectsOutputs))
        {
            if (outputs.Length != rows.Columns.Count)
                throw new InvalidOperationException(
                    $"The routine has {rows.Columns.Count} output(s), but {outputs.Length} were expected. Check each Direction.");
            for (int i = 0; i < outputs.Length; i++)
            {
                if (outputs[i].Parameter is { } parameter)
                    ParameterValues.Receive(parameter, outputs[i].Declared, rows, i);
            }
        }

        if (step.Command is null || chunk.HoldsOutParameters)
            return false;
        if (chunk.Summary?.Compensate(traits, connection.Source.Options) is { } summary)
        {
            _hasWarnings = summary.WarningCount > 0 && connection.WantsWarnings;
            step.Command.Record(summary, hadRows: chunk.Columns is not null);
            RecordsAffected = chunk.Columns is null ? CommandSpec.Sum(RecordsAffected, summary.AffectedRows) : RecordsAffected;
        }

        _isInResult = chunk.Columns is not null && chunk.Summary is null;
        return chunk.Columns is not null;
    }
}
