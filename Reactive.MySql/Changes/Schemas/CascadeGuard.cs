using Reactive.MySql.Changes.Log;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Protocol.Binlog.Rows;

namespace Reactive.MySql.Changes.Schemas;

/// <summary>
/// Refuses to miss what a foreign key does to a chosen table. InnoDB's cascades are never logged. MySQL 9.7 carries them out itself and
/// logs them, but goes back to InnoDB's on a connection that has been reset, so there each change to a parent is checked.
/// </summary>
/// <param name="recopies">Whether the stream reads such a table again, instead of failing.</param>
internal sealed class CascadeGuard(bool recopies)
{
    private const string Remedy = "Set ChangeOptions.RecopyAfterCascades to have the table read again after such a change. "
        + "Or follow the parent too, work those changes out from its rows, and set ChangeOptions.AllowUnloggedCascades.";

    // From a parent, and whether it is updated or deleted from, to the chosen tables that this can reach.
    private readonly Dictionary<(TableName Parent, bool IsUpdate), TableName[]> _reach = [];

    public async Task AddAsync(LogConnection connection, LogSource source, TableName table, TableDefinition definition)
    {
        if (definition.Cascades is [Cascade first, ..] && !source.CanLogCascades && !recopies)
            throw new MySqlChangeStreamException(
                $"Changes to {first.Parent} cascade to {table}, and this server does not log what a cascade does. {Remedy}");

        Queue<Cascade> cascades = new(definition.Cascades);
        HashSet<TableName> visited = [];
        while (cascades.TryDequeue(out Cascade cascade))
        {
            (TableName, bool) path = (cascade.Parent, cascade.IsOnUpdate);
            _reach[path] = [.. _reach.GetValueOrDefault(path, []).Union([table])];
            if (!visited.Add(cascade.Parent))
                continue;
            TableSchema parent = await TableSchema.ReadAsync(connection, cascade.Parent, needsLabels: false).ConfigureAwait(false);
            foreach (Cascade further in parent.Definition?.Cascades ?? [])
                cascades.Enqueue(further);
        }
    }

    /// <summary>Chosen tables that have to be added again when these tables are redefined, since those may have gained parents.</summary>
    public IEnumerable<TableName> FindTargets(IEnumerable<TableName> parents) =>
        _reach.Where(path => parents.Contains(path.Key.Parent)).SelectMany(path => path.Value);

    /// <summary>The chosen tables that the entry may have changed unseen; null for none.</summary>
    public TableName[]? FindUnlogged(in LogEntry entry) =>
        _reach.Count > 0 && entry.Kind == EntryKind.Rows
        && !RowsEvent.Inserts(entry.Event.Type) && !RowsEvent.HasLoggedCascades(entry.Event)
            ? _reach.GetValueOrDefault((entry.Table!.Name, !RowsEvent.Deletes(entry.Event.Type)))
            : null;

    public void Check(in LogEntry entry)
    {
        if (!recopies && FindUnlogged(entry) is [TableName table, ..])
        {
            throw MySqlSnapshotNeededException.Because(
                $"A change to {entry.Table!.Name} may have cascaded to {table} without being logged, as happens on a connection "
                + $"that has been reset. {Remedy}");
        }
    }
}
