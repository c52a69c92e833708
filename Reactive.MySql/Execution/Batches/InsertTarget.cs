using Reactive.MySql.Protocol;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Execution.Batches;

/// <summary>What must be known of a table to join inserts into it and still tell what each of them did.</summary>
/// <param name="Columns">The table's columns.</param>
/// <param name="UniqueParts">The columns of its unique keys. A part that is an expression has an empty name.</param>
/// <param name="WatchesChanges">Whether a trigger or system versioning acts when a row is updated or deleted.</param>
/// <param name="KeyStep">The distance between generated keys.</param>
internal sealed record InsertTarget(List<TableColumn> Columns, List<string> UniqueParts, bool WatchesChanges, ulong? KeyStep)
{
    /// <returns>
    /// Null unless a bad row makes a multi-row insert fail as a whole. Other engines keep the rows before it, and outside
    /// strict mode the server stores a made-up value where a one-row insert would fail.
    /// Null too if an insert fires a trigger, which may do anything.
    /// </returns>
    public static async Task<InsertTarget?> FindAsync(MySqlSession session, string[] name, CancellationToken cancellationToken)
    {
        Sql table = Sql.Name(name);
        Sql database = name.Length > 1 ? (Sql)$"{name[0]}" : Sql.Raw("DATABASE()");
        Task<List<TableColumn>> columns = TableColumn.ListAsync(session, table, cancellationToken);
        Task<List<Row>> definition = session.ListAsync(StatementCommand.Internal($"SHOW CREATE TABLE {table}"), cancellationToken);
        Task<List<Row>> keys = session.ListAsync(StatementCommand.Internal($"SHOW INDEX FROM {table}"), cancellationToken);
        Sql askStep = SettingsProbe.Show("auto_increment_increment", "wsrep_on");
        Task<List<Row>> step = session.ListAsync(StatementCommand.Internal(askStep), cancellationToken);
        Task<List<Row>> events = session.ListAsync(
            StatementCommand.Internal($"""
                SELECT GROUP_CONCAT(DISTINCT event_manipulation) FROM information_schema.triggers
                WHERE event_object_schema = {database} AND event_object_table = {name[^1]} LIMIT 1
                """),
            cancellationToken);

        // Whatever is wrong with the table, each statement then reports for itself.
        Task all = Task.WhenAll(columns, definition, keys, step, events);
        await all.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!all.IsCompletedSuccessfully || definition.Result is not [Row created] || step.Result is not [Row keyStep, ..]
            || events.Result is not [Row fired])
            return null;

        string text = TableColumn.Text(created, 1), triggers = TableColumn.Text(fired, 0);
        if (!session.State.IsStrict || !text.Contains("\n) ENGINE=InnoDB", StringComparison.Ordinal)
            || triggers.Contains("INSERT", StringComparison.Ordinal))
            return null;

        List<string> uniqueParts = [.. keys.Result.Where(part => part.Get<int>(1) == 0).Select(part => TableColumn.Text(part, 4))];
        bool watchesChanges = triggers.Length > 0 || text.Contains("WITH SYSTEM VERSIONING", StringComparison.Ordinal);

        // Galera changes the step by itself whenever a node comes or goes.
        bool isGalera = step.Result.Exists(variable => variable.Get<string>(1) == "ON");
        return new InsertTarget(columns.Result, uniqueParts, watchesChanges, isGalera ? null : keyStep.Get<ulong>(1));
    }

    /// <summary>Whether the rows are known to meet the same conflicts, with the same results, in one statement as in many.</summary>
    public bool CanJoin(InsertRun run)
    {
        InsertShape shape = run.Shape;
        if (WatchesChanges && (run.IsUpsert || shape.Replaces))
            return false;

        List<TableColumn> varying = VaryingColumns.Find(Columns, column => run.AlwaysGives(CellOf(column, shape)), run.IsUpsert);
        bool IsSteady(string name) => Columns.Find(column => column.IsNamed(name)) is { } column && !varying.Contains(column);

        return shape.TailNames.TrueForAll(IsSteady) && (varying.Count == 0 || UniqueParts.TrueForAll(IsSteady));
    }

    /// <summary>
    /// Which value of each row goes into the AUTO_INCREMENT column: -1 if none does, and null if that column is not known.
    /// </summary>
    public int? KeyCell(InsertShape shape) => Columns.Find(column => column.IsAutoIncrement) is { } key ? CellOf(key, shape) : null;

    private int CellOf(TableColumn column, InsertShape shape) =>
        shape.Columns?.FindIndex(column.IsNamed) ?? Columns.FindAll(other => !other.IsInvisible).IndexOf(column);
}
