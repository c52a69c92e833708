using Reactive.MySql.Changes.Log;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Protocol.Binlog.Rows;

namespace Reactive.MySql.Changes.Schemas;

/// <summary>
/// Refuses to miss what a foreign key does to a chosen table. InnoDB's cascades are never logged. MySQL 9.7 carries them out itself and
/// logs them, but goes back to InnoDB's on a connection that has been reset, so there each change to a parent is checked.
/// </summary>
internal sealed class CascadeGuard
{
    private const string Remedy =
        "Follow the parent too, work those changes out from its rows, and set ChangeOptions.AllowUnloggedCascades.";

    // From a parent, and whether it is updated or deleted from, to a chosen table that this can reach.
    private readonly Dictionary<(TableName Parent, bool IsUpdate), TableName> _reach = [];

    public async Task AddAsync(LogConnection connection, LogSource source, TableName table, TableDefinition definition)
    {
        if (definition.Cascades is [Cascade first, ..] && !source.CanLogCascades)
            throw new MySqlChangeStreamException(
                $"Changes to {first.Parent} cascade to {table}, and this server does not log what a cascade does. {Remedy}");

        Queue<Cascade> cascades = new(definition.Cascades);
        HashSet<TableName> visited = [];
        while (cascades.TryDequeue(out Cascade cascade))
        {
            _reach[(cascade.Parent, cascade.IsOnUpdate)] = table;
            if (!visited.Add(cascade.Parent))
                continue;
            TableSchema parent = await TableSchema.ReadAsync(connection, cascade.Parent, needsLabels: false).ConfigureAwait(false);
            foreach (Cascade further in parent.Definition?.Cascades ?? [])
                cascades.Enqueue(further);
        }
    }

    /// <summary>Chosen tables that have to be added again when these tables are redefined, since those may have gained parents.</summary>
    public IEnumerable<TableName> FindTargets(IEnumerable<TableName> parents) =>
        _reach.Where(path => parents.Contains(path.Key.Parent)).Select(path => path.Value);

    /// <summary>The chosen table that the entry may have changed unseen, if any.</summary>
    public TableName? FindUnlogged(in LogEntry entry) =>
        _reach.Count > 0 && entry.Kind == EntryKind.Rows
        && !RowsEvent.Inserts(entry.Event.Type) && !RowsEvent.HasLoggedCascades(entry.Event)
        && _reach.TryGetValue((entry.Table!.Name, !RowsEvent.Deletes(entry.Event.Type)), out TableName table) ? table : null;

    public void Check(in LogEntry entry)
    {
        if (FindUnlogged(entry) is { } table)
        {
            throw new MySqlChangeStreamException(
                $"A change to {entry.Table!.Name} may have cascaded to {table} without being logged, as happens on a pooled connection "
                + $"that has been reset. {Remedy}");
        }
    }
}
