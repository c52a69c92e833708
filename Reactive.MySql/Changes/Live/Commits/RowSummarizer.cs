using Reactive.MySql.Changes.Live.Plans;
using Reactive.MySql.Changes.Log;
using Reactive.MySql.Changes.Schemas;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Protocol.Binlog.Rows;
using Reactive.MySql.Values;

namespace Reactive.MySql.Changes.Live.Commits;

/// <summary>
/// Reads from row events which keys and columns changed. A table's definition may be newer than an event, and the keys then wrong. They are
/// never used, because the statement that changed the definition comes later in the log, and makes every watch of the table start again.
/// </summary>
/// <param name="source">The server.</param>
/// <param name="find">Gives a table that some watch depends on, by its name in lower case.</param>
internal sealed class RowSummarizer(LogSource source, Func<TableName, LiveTable?> find)
{
    private const int MostBindings = 1024;

    private readonly Dictionary<TableName, (TableMap Map, LiveTable Table, RowTranscoder? Rows)> _bindings = [];

    public void Add(in LogEntry entry, CommitSummary summary)
    {
        TableName name = entry.Table!.Name.ToLower();
        TableChange change = summary.ChangeTo(name);
        bool inserts = RowsEvent.Inserts(entry.Event.Type), deletes = RowsEvent.Deletes(entry.Event.Type);
        bool hidesCascades = !source.CanLogCascades || !RowsEvent.HasLoggedCascades(entry.Event);
        change.AddsOrRemovesRows |= inserts || deletes;
        change.HidesDeletes |= deletes && hidesCascades;
        change.HidesUpdates |= !inserts && !deletes && hidesCascades;
        try
        {
            if (change.Keys is not null && find(name) is { } table && Bind(name, entry.Table, table) is { } rows)
                AddRows(rows.Read(entry.Event), table, change);
            else
                change.ForgetDetails();
        }
        catch (Exception error) when (error is MySqlProtocolException or InvalidCastException or ArgumentException)
        {
            // The transcoder may hold half a row.
            _bindings.Remove(name);
            change.ForgetDetails();
        }
    }

    private static void AddRows(RowImages images, LiveTable table, TableChange change)
    {
        for (int i = 0; i < (images.After ?? images.Before)!.Count; i++)
        {
            (Row? before, Row? after) = (images.Before?[i], images.After?[i]);
            if (before is { } old)
                change.AddKey(KeyOf(table, old, old));
            if (after is { } now)
                change.AddKey(KeyOf(table, now, before ?? now));
            if (before is not null && after is not null)
                change.Updated?.UnionWith(Differences(before.Value, after.Value));
        }
    }

    // A minimal image of an updated row has only the columns that were set.
    private static Key KeyOf(LiveTable table, Row row, Row fallback) => new([.. table.SearchKey.Select(name =>
        row.ColumnSet.IndexOf(name) is >= 0 and int at
            ? Cells.ToValue(row, at)
            : Cells.ToValue(fallback, fallback.ColumnSet.GetOrdinal(name)))]);

    private static IEnumerable<string> Differences(Row before, Row after) =>
        from column in after.Columns.Index()
        let at = before.ColumnSet.IndexOf(column.Item.Name)
        where at < 0 || !Cells.AreSame(before, at, after, column.Index)
        select column.Item.Name;

    private RowTranscoder? Bind(TableName name, TableMap map, LiveTable table)
    {
        if (_bindings.TryGetValue(name, out var known) && known.Map == map && known.Table == table)
            return known.Rows;
        if (_bindings.Count >= MostBindings)
            _bindings.Clear();

        LoggedColumn[] logged = map.ReadColumns(source.IsMariaDb);
        bool fits = (source.IgnoresCase || map.Name == table.Name)
            && (logged.Length == table.Columns.Length || (logged.Length > table.Columns.Length && table.Definition.HasHashKey))
            && table.Columns.Zip(logged).All(pair => pair.First.Fits(pair.Second));
        foreach ((CatalogColumn column, LoggedColumn inLog) in fits ? table.Columns.Zip(logged) : [])
            column.Describe(inLog);

        // A TIMESTAMP counts as part of a key only in a zone with one offset.
        ValueContext values = source.Connection.State.Values;
        int offset = (int)(values.SessionTimeZone?.BaseUtcOffset.TotalSeconds ?? 0);
        RowTranscoder? rows = fits ? new RowTranscoder(map.Name, logged, values, _ => offset, source.Connection.MessageLimit) : null;
        _bindings[name] = (map, table, rows);
        return rows;
    }
}
