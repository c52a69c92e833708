using Reactive.MySql.Changes.Log;
using Reactive.MySql.Changes.Schemas;
using Reactive.MySql.Connections;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Protocol.Binlog.Rows;
using Reactive.MySql.Values;

namespace Reactive.MySql.Changes.Chunks;

/// <summary>
/// Puts a table's rows between the transactions of a running stream. While it has a plan, the stream moves on only with a
/// <see cref="Chunk"/> in hand, so that each change that could be newer than a row is held against it.
/// </summary>
internal sealed class ChunkedSnapshot(ChangeQueue queue) : IDisposable
{
    private LogSource _source = null!;
    private ChunkReader? _reader;
    private Task<Chunk>? _reading;
    private Chunk? _held;

    /// <summary>What is left to do where the stream stands; null if no snapshot is under way.</summary>
    public CopyPlan? Plan { get; private set; }

    /// <summary>Whether <see cref="StepAsync"/> has to run before the next transaction.</summary>
    public bool IsDue => Plan is not null && (_held is null || queue.Checkpoint!.Delivered.Includes(_held.End));

    /// <summary>Makes sure that each table can be read, so that a missing key is told at once and not hours later.</summary>
    public static async Task<CopyPlan> PlanAsync(LogConnection connection, List<TableName> tables, bool mustForget)
    {
        long estimate = 0;
        foreach (TableName table in tables)
        {
            await ChunkKey.ReadAsync(connection, table).ConfigureAwait(false);
            List<Row> sizes = await connection.QueryAsync(
                $"SELECT table_rows FROM information_schema.tables WHERE table_schema = {table.Database} AND table_name = {table.Table}")
                .ConfigureAwait(false);
            estimate += sizes.Sum(size => size.Get<long?>(0) ?? 0);
        }

        return new CopyPlan([.. tables.Select(table => new PendingTable(table, mustForget))], null, 0, estimate);
    }

    /// <summary>Carries on from the queue's checkpoint with a new connection.</summary>
    public void Use(LogSource source, TableFilter tables) =>
        (_source, Plan) = (source, queue.Checkpoint!.Plan?.Without(table => !tables.Matches(table)));

    public async Task StepAsync()
    {
        if (_reading is not null)
        {
            _held = await _reading.ConfigureAwait(false);
            _reading = null;
            return;
        }

        _reader ??= await ChunkReader.OpenAsync(_source).ConfigureAwait(false);
        if (_held is { IsSpoiled: false })
            Deliver(_held);
        else
            _reader.ForgetKey();
        _held = null;
        if (Plan!.Current is { } next)
            StartReading(next);
        else
            Finish();
    }

    public void NoticeRows(TableName table, in RowImages images)
    {
        if (_held?.Table != table)
            return;
        _held.StrikeOut(images.Before);
        _held.StrikeOut(images.After);
    }

    /// <param name="chosen">The chosen tables that a statement names.</param>
    /// <param name="mayMoveRows">Whether it names several tables, as one does that renames or exchanges them.</param>
    /// <param name="known">The tables after it.</param>
    public void NoticeStatement(List<TableName> chosen, bool mayMoveRows, KnownTables known)
    {
        if (Plan is null)
            return;

        foreach (TableName table in chosen)
        {
            Spoil(table);
            if (table.IsWholeDatabase || known.Find(table) == TableShape.Absent)
                Plan = Plan.Without(table.Covers);
            else if (mayMoveRows)
                Plan = Plan.Restart(table);
        }
    }

    /// <summary>Has a table read again, since the log lacks something that happened to it.</summary>
    public void Restart(TableName table)
    {
        Spoil(table);
        Plan = (Plan ?? CopyPlan.Empty).Restart(table);
    }

    public void Dispose()
    {
        _reading?.Forget();
        _reader?.Dispose();
        (_reader, _reading, _held) = (null, null, null);
    }

    private void Spoil(TableName name)
    {
        if (_held is not null && name.Covers(_held.Table))
            _held.IsSpoiled = true;
    }

    private void Deliver(Chunk chunk)
    {
        chunk.Failure?.Throw();
        foreach (RowBatch rows in chunk.ListUntouched())
            queue.AddOwn(ChangeKind.Snapshot, chunk.Table.ToString(), rows);
        Commit(chunk.HasOtherKey ? Plan!.Restart(chunk.Table) : Plan!.AfterChunk(chunk.Count, chunk.Next));
    }

    // The server reads the next chunk while the consumer works on this one.
    private void StartReading(PendingTable table)
    {
        if (table.MustForget)
        {
            queue.AddOwn(ChangeKind.Truncate, table.Name.ToString());
            Commit(Plan!.AfterForgetting());
        }

        _reading = _reader!.ReadAsync(table.Name, Plan!.Cursor, queue.Checkpoint!.Delivered);
    }

    private void Finish()
    {
        Dispose();
        queue.AddOwn(ChangeKind.Ready, "");
        Commit(null);
    }

    private void Commit(CopyPlan? plan)
    {
        Plan = plan;
        queue.Commit(queue.Checkpoint!.With(queue.Checkpoint.Tables, plan));
    }
}
