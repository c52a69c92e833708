using System.Globalization;
using System.Text.RegularExpressions;
using Reactive.MySql.Connections;
using Reactive.MySql.Execution.Sessions;
using Reactive.MySql.Protocol;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Execution.Bulk;

/// <summary>
/// Stores a stream of rows, all or none: one chunk is filled while the server takes the one before, inside a transaction or
/// savepoint. The server is thus never left waiting in mid-upload for a slow source, or for one that uses the same session.
/// </summary>
internal sealed partial class BulkInserter(MySqlSession session, BulkOptions options, CancellationToken cancellationToken)
{
    private const int MostWarnings = 1000;
    private const int NoDefaultValueUnderView = 1423;

    // The server idles until the first chunk is filled, so chunks start small and grow.
    private const int FirstChunkSize = 64 * 1024;
    private const int ChunkGrowth = 4;

    private static int _savepoints;

    private readonly List<MySqlWarning> _warnings = [];
    private long _rows;
    private long _skipped;
    private long _warningCount;
    private bool _isStrict;
    private bool _insertsPlainly;
    private SentRecords? _records;

    /// <param name="executor">The client or session.</param>
    /// <param name="name">The table.</param>
    /// <param name="options">The caller's options.</param>
    /// <param name="open">Makes the source, given the table.</param>
    /// <param name="cancellationToken">Cancels it, storing nothing.</param>
    public static async Task<BulkResult> RunAsync<T>(
        MySqlExecutor executor, string name, BulkOptions options, Func<BulkTarget, ValueTask<BulkSource<T>>> open,
        CancellationToken cancellationToken)
    {
        if (options is { Upsert: true, Replace: true })
            throw new ArgumentException("Upsert updates a row and Replace deletes it first. Set only one of the two.", nameof(options));

        BorrowedSession loan = await BorrowedSession.TakeAsync(executor, cancellationToken).ConfigureAwait(false);
        await using (loan.ConfigureAwait(false))
        {
            // Before the first wait, so that no later call on the session gets ahead of it.
            using IDisposable exclusion = loan.Session.Core.BeginBulk();
            return await new BulkInserter(loan.Session, options, cancellationToken).LoadAsync(name, open).ConfigureAwait(false);
        }
    }

    private async Task<BulkResult> LoadAsync<T>(string name, Func<BulkTarget, ValueTask<BulkSource<T>>> open)
    {
        BulkTarget target = await BulkTarget.FindAsync(session, options.Database, name, cancellationToken).ConfigureAwait(false);
        BulkSource<T> source = await open(target).ConfigureAwait(false);
        TableColumn[] filled = [.. source.Columns, .. source.Assignments?.Columns ?? []];
        bool fillsTheRest = await target.FillsTheRestAsync(session, filled, cancellationToken).ConfigureAwait(false);
        if (source.Assignments is not null)
            RequireLoadData(target, fillsTheRest);

        _isStrict = target.Session.IsStrict;
        _records = source.Records;

        // Without IGNORE the server refuses before it stores a made-up value, which not every engine could take back.
        // An upsert goes without it too: its count of affected rows could not tell how many IGNORE had skipped.
        _insertsPlainly = options.Upsert || (!fillsTheRest && _isStrict && !options.AllowWarnings && !options.AllowAlteredRows);
        string verb = options.Replace ? "REPLACE" : _insertsPlainly ? "INSERT" : "INSERT IGNORE";
        SessionState state = session.State;
        Sql ending = options.Upsert ? Upsert.Clause(source.Columns, state.Server) : default;
        BulkChunk NewChunk() => target.AllowsLoadData && fillsTheRest && !options.Upsert
            ? new LoadDataChunk(target.Table, source.Columns, source.Assignments?.Expressions ?? [], options.Replace, state.Values)
            : new InsertChunk(target.Table, source.Columns, verb, ending, state.Server.MaxAllowedPacket);
        Task CopyAllAsync() => CopyAsync(source, NewChunk(), NewChunk());

        bool ownsTransaction = session.Core.TryGiveBulkItsOwnTransaction();
        Task load = ownsTransaction
            ? session.RunInTransactionAsync((_, _) => CopyAllAsync(), maxAttempts: 1, cancellationToken: cancellationToken)
            : UnderSavepointAsync(CopyAllAsync);
        try
        {
            await load.ConfigureAwait(false);
        }
        catch (MySqlBulkException refusal) when (target.RollbackCaveat is { } caveat)
        {
            refusal.Explain(caveat);
            throw;
        }

        return new BulkResult(_rows - _skipped, _skipped, _warningCount, _warnings);
    }

    // An INSERT has no variables, so there is nothing to fall back on.
    private static void RequireLoadData(BulkTarget target, bool fillsTheRest)
    {
        if (!target.AllowsLoadData)
        {
            throw new NotSupportedException(
                "Expressions and variables need LOAD DATA LOCAL. Turn on the server's local_infile and use the classic protocol, "
                + "or compute the values in the source.");
        }

        if (!fillsTheRest)
        {
            throw new NotSupportedException(
                "With expressions or variables, the server would make up a value for a required column that the copy leaves out. "
                + "Copy into a table and not a view, and fill every column that has no default.");
        }
    }

    private async Task UnderSavepointAsync(Func<Task> work)
    {
        static StatementCommand Step(Sql sql, SqlTraits traits) =>
            StatementCommand.TransactionControl(sql.With(new StatementSettings { IsBulkStep = true }), traits | SqlTraits.Savepoint);

        Sql savepoint = Sql.Name($"bulk_insert_{Interlocked.Increment(ref _savepoints)}");
        await session.RunAsync(Step($"SAVEPOINT {savepoint}", SqlTraits.None), cancellationToken).ConfigureAwait(false);
        try
        {
            await work().ConfigureAwait(false);
        }
        catch
        {
            Task undo = session.RunAsync(Step($"ROLLBACK TO SAVEPOINT {savepoint}", SqlTraits.Rollback), CancellationToken.None);
            await BorrowedSession.AwaitCleanUpAsync(undo, cancellationToken).ConfigureAwait(false);
            throw;
        }
    }

    private async Task CopyAsync<T>(BulkSource<T> source, BulkChunk filling, BulkChunk spare)
    {
        var row = new BulkRow(source.Columns, session.Context.Options, roundsToFit: source.Records is null);
        Task sending = Task.CompletedTask;
        long size = Math.Min(FirstChunkSize, filling.Capacity);
        try
        {
            await foreach (T item in source.Rows.WithCancellation(cancellationToken).ConfigureAwait(false))
            {
                cancellationToken.ThrowIfCancellationRequested();
                row.Write(filling, item, source.Write);
                if (filling.Size < size && _records?.IsFull(filling.Rows) != true)
                    continue;

                await sending.ConfigureAwait(false);
                (sending, filling, spare) = (SendAsync(filling), spare, filling);
                size = Math.Min(size * ChunkGrowth, filling.Capacity);
            }
        }
        finally
        {
            // The statement must be over, one way or the other, before anything is rolled back.
            await sending.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        await sending.ConfigureAwait(false);
        if (filling.Rows > 0)
            await SendAsync(filling).ConfigureAwait(false);
    }

    private async Task SendAsync(BulkChunk chunk)
    {
        // Queued together, so that no call of the source's comes between them and clears the warnings.
        Task<ExecuteResult> stored = session.ExecuteAsync(chunk.ToSql(), cancellationToken);
        Task<IReadOnlyList<MySqlWarning>> listed = session.GetWarningsAsync(cancellationToken);
        listed.Forget();
        ExecuteResult result = await AsBulkAsync(stored).ConfigureAwait(false);
        IReadOnlyList<MySqlWarning> warnings = await listed.ConfigureAwait(false);
        if (result.WarningCount > 0)
            _warnings.AddRange(warnings.Take(MostWarnings - _warnings.Count).Select(Renumber));

        // A replaced row counts twice, so there the count cannot show a skipped one, but the server's summary can.
        _skipped += options.Upsert ? 0
            : !options.Replace ? chunk.Rows - result.AffectedRows
            : SkippedRows().Match(result.Info ?? "") is { Success: true } skipped ? Number(skipped)
            : 0;
        _warningCount += result.WarningCount;
        _rows += chunk.Rows;

        // A column without a value is an error in strict mode and none outside it, as for a plain INSERT, whatever the options say.
        MySqlWarning[] omissions = result.WarningCount > 0 ? [.. warnings.Where(warning => IsOmission(warning.Number))] : [];
        if (_isStrict && omissions.Length > 0)
            throw session.Context.Intercept(MySqlBulkException.ForOmitted(omissions));

        // A strict INSERT accepts what raises only a note. The server lists only so many warnings, and the others count as grave.
        int harmless = _records is null ? warnings.Count(warning => warning.Level == "Note") : 0;
        bool hasAltered = result.WarningCount > omissions.Length + harmless && !options.AllowAlteredRows;
        if ((hasAltered || _skipped > 0) && !options.AllowWarnings)
            throw Refuse(_warnings);

        chunk.Clear();
        _records?.Accept(_rows);
        options.Progress?.Report(_rows);
    }

    /// <summary>Reports what the server refused in a statement without IGNORE as it would be reported with it.</summary>
    private async Task<ExecuteResult> AsBulkAsync(Task<ExecuteResult> stored)
    {
        try
        {
            return await stored.ConfigureAwait(false);
        }
        catch (MySqlException error) when (IsOmission(error.Number)
            || (_insertsPlainly && error is MySqlConstraintException or MySqlTruncationException))
        {
            MySqlWarning[] refusal = [Renumber(new MySqlWarning("Error", error.Number, error.Message))];
            throw IsOmission(error.Number) ? session.Context.Intercept(MySqlBulkException.ForOmitted(refusal)) : Refuse(refusal);
        }
    }

    private Exception Refuse(IReadOnlyList<MySqlWarning> warnings)
    {
        MySqlBulkException refusal = options.Upsert ? MySqlBulkException.ForUpsert(warnings) : new(warnings);
        return _records?.Explain(refusal) ?? session.Context.Intercept(refusal);
    }

    private static bool IsOmission(int number) => number is (int)MySqlErrorCode.NoDefaultValue or NoDefaultValueUnderView;

    // The server counts from the start of the chunk.
    private MySqlWarning Renumber(MySqlWarning warning) => warning with
    {
        Message = RowNumber().Replace(warning.Message, row => (Number(row) + _rows).ToString(CultureInfo.InvariantCulture)),
    };

    private static long Number(Match digits) => long.Parse(digits.ValueSpan, CultureInfo.InvariantCulture);

    [GeneratedRegex("(?<= at row )[0-9]{1,18}$")]
    private static partial Regex RowNumber();

    [GeneratedRegex("(?<=Skipped: )[0-9]{1,18}")]
    private static partial Regex SkippedRows();
}
