using Reactive.MySql.Changes.Log;
using Reactive.MySql.Changes.Schemas;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Protocol.Binlog.Rows;

namespace Reactive.MySql.Changes;

/// <summary>Turns committed events into changes, and keeps the catalog in step with the statements among them.</summary>
internal sealed class ChangeDecoder(SchemaCatalog catalog, ChangeQueue queue, ChangeOptions options)
{
    private readonly Dictionary<TableName, Binding> _bindings = [];

    public ValueTask DecodeAsync(in CommittedEntry committed, TableFilter tables)
    {
        if (committed.Checkpoint is { } checkpoint)
            queue.Commit(checkpoint);
        else if (committed.Entry.Table is not { } map)
            return new ValueTask(DecodeStatementAsync(committed, tables));
        else if (_bindings.TryGetValue(map.Name, out Binding? binding) && binding.Map == map)
            DecodeRows(committed, binding);
        else
            return new ValueTask(BindAndDecodeAsync(committed, tables.Normalize(map.Name)));
        return default;
    }

    private async Task BindAndDecodeAsync(CommittedEntry committed, TableName table)
    {
        TableMap map = committed.Entry.Table!;
        RowTranscoder rows = await catalog.BindAsync(table, map, queue.Checkpoint!, committed.Transaction).ConfigureAwait(false);
        DecodeRows(committed, _bindings[map.Name] = new Binding(map, table.ToString(), rows));
    }

    private void DecodeRows(in CommittedEntry committed, Binding binding)
    {
        BinlogEvent logEvent = committed.Entry.Event;
        RowImages images = binding.Rows.Read(logEvent);
        if (images.Missing is not null && !options.AllowPartialRows)
        {
            throw new MySqlChangeStreamException(
                $"A change to {binding.Table} was logged without some of its columns ({images.Missing}). "
                + "Writers need binlog_row_image=FULL; or set ChangeOptions.AllowPartialRows to get the columns that are there.");
        }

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

        // Loading now, rather than at the next row, leaves less time for a further change to hide this one's columns.
        if (statement.Effect > StatementEffect.KeepsColumns
            && chosen.Union(catalog.FindCascadeTargets(statement.Tables.Select(tables.Normalize))).ToList() is [_, ..] outdated)
        {
            _bindings.Clear();
            catalog.Forget(outdated);
            await catalog.LoadAsync(outdated.Where(table => !table.IsWholeDatabase), queue.Checkpoint!, committed.Transaction)
                .ConfigureAwait(false);
        }

        ChangeKind kind = statement.Effect == StatementEffect.Truncates ? ChangeKind.Truncate : ChangeKind.Schema;
        foreach (TableName table in chosen)
            queue.Add(new ChangeRun(kind, table.ToString(), committed.Entry.Event.Timestamp, Statement: query.Text), committed.Transaction);
    }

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

    private sealed record Binding(TableMap Map, string Table, RowTranscoder Rows);
}
