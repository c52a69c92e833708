using Reactive.MySql.Changes.Chunks;
using Reactive.MySql.Changes.Ddl;
using Reactive.MySql.Changes.Log;
using Reactive.MySql.Changes.Schemas;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Protocol.Binlog.Rows;

namespace Reactive.MySql.Changes;

/// <summary>Turns committed events into changes, and keeps the catalog and a snapshot in chunks in step with them.</summary>
internal sealed class ChangeDecoder(
    SchemaCatalog catalog, ChunkedSnapshot chunks, CascadeGuard? cascades, ChangeQueue queue, ChangeOptions options)
{
    private readonly Dictionary<TableName, Binding> _bindings = [];
    private bool _isInTransaction;

    public bool IsBetweenTransactions => !_isInTransaction && !queue.HasInterrupted;

    public ValueTask DecodeAsync(in CommittedEntry committed, TableFilter tables)
    {
        _isInTransaction = committed.Checkpoint is null;
        if (committed.Checkpoint is { } checkpoint)
        {
            queue.Commit(queue.Checkpoint!.MoveTo(checkpoint, catalog.Known, chunks.Plan));
            return default;
        }

        if (committed.Entry.Table is not { } map)
            return new ValueTask(DecodeStatementAsync(committed, tables));

        if (options.RecopyAfterCascades)
            RecopyChildren(committed.Entry);
        if (_bindings.TryGetValue(map.Name, out Binding? binding) && binding.Map == map)
            DecodeRows(committed, binding);
        else if (tables.Matches(map.Name))
            return new ValueTask(BindAndDecodeAsync(committed, tables.Normalize(map.Name)));
        return default;
    }

    /// <inheritdoc cref="ChangeQueue.Interrupt"/>
    public void Interrupt()
    {
        queue.Interrupt();
        _isInTransaction = false;
    }

    private void RecopyChildren(in LogEntry rows)
    {
        foreach (TableName child in cascades!.FindUnlogged(rows) ?? [])
        {
            if (catalog.Known.Find(child) != TableShape.Absent)
                chunks.Restart(child);
        }
    }

    private async Task BindAndDecodeAsync(CommittedEntry committed, TableName table)
    {
        TableMap map = committed.Entry.Table!;
        RowTranscoder rows = await catalog.BindAsync(table, map, queue.Checkpoint!, committed.Transaction).ConfigureAwait(false);
        DecodeRows(committed, _bindings[map.Name] = new Binding(map, table, table.ToString(), rows));
    }

    private void DecodeRows(in CommittedEntry committed, Binding binding)
    {
        BinlogEvent logEvent = committed.Entry.Event;
        RowImages images = binding.Rows.Read(logEvent);
        if (images.Missing is not null && (!options.AllowPartialRows || chunks.Plan is not null))
        {
            throw new MySqlChangeStreamException(
                $"A change to {binding.Table} was logged without some of its columns ({images.Missing}). "
                + "Writers need binlog_row_image=FULL; or, outside a snapshot in chunks, set ChangeOptions.AllowPartialRows "
                + "to get the columns that are there.");
        }

        chunks.NoticeRows(binding.Name, images);
        ChangeKind kind = images.Before is null ? ChangeKind.Insert : images.After is null ? ChangeKind.Delete : ChangeKind.Update;
        queue.Add(new ChangeRun(kind, binding.Table, logEvent.Timestamp, images.Before, images.After), committed.Transaction);
    }

    private async Task DecodeStatementAsync(CommittedEntry committed, TableFilter tables)
    {
        QueryEvent query = committed.Entry.Query!;
        var statement = LoggedStatement.Parse(query);
        List<TableName> chosen = [.. tables.Select(statement.Tables)];
        if (statement.HidesRows)
            RefuseStatementFormat(chosen);

        KnownTables before = catalog.Known;
        await catalog.FollowAsync(DdlReader.Read(query, tables), MayAddCascades(statement, query), queue.Checkpoint!, committed.Transaction)
            .ConfigureAwait(false);
        if (catalog.Known != before)
            _bindings.Clear();
        chunks.NoticeStatement(chosen, mayMoveRows: statement.Tables.Length > 1, catalog.Known);

        ChangeKind kind = statement.Effect == StatementEffect.Truncates ? ChangeKind.Truncate : ChangeKind.Schema;
        foreach (TableName table in chosen)
            queue.Add(new ChangeRun(kind, table.ToString(), committed.Entry.Event.Timestamp, Statement: query.Text), committed.Transaction);
    }

    // A table brings its foreign keys along when it takes another's name.
    private static bool MayAddCascades(LoggedStatement statement, QueryEvent query) =>
        statement.Tables.Length > 1 || query.Text.Contains("REFERENCES", StringComparison.OrdinalIgnoreCase);

    private void RefuseStatementFormat(List<TableName> chosen)
    {
        if (chosen.Count > 0)
        {
            throw MySqlSnapshotNeededException.Because(
                $"A change that may concern {chosen[0].Database}'s chosen tables was logged as a statement, without its rows. "
                + "Every writer needs binlog_format=ROW.");
        }

        if (!options.AllowStatementWrites)
        {
            throw new MySqlChangeStreamException(
                "A write was logged as a statement, without its rows. It names no chosen table, but could have changed one through a "
                + "trigger, view, function or foreign key. If it cannot, set ChangeOptions.AllowStatementWrites; "
                + "otherwise give every writer binlog_format=ROW and take a new snapshot.");
        }
    }

    private sealed record Binding(TableMap Map, TableName Name, string Table, RowTranscoder Rows);
}
