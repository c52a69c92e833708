using Reactive.MySql.Protocol;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Execution.Batches;

/// <summary>What must be known of a table to join inserts into it and still tell what each of them did.</summary>
/// <param name="Columns">The table's columns.</param>
/// <param name="KeyStep">The distance between generated keys; null if a trigger may choose keys itself.</param>
internal sealed record InsertTarget(List<TableColumn> Columns, ulong? KeyStep)
{
    /// <returns>
    /// Null unless a bad row makes a multi-row insert fail as a whole. Other engines keep the rows before it, and outside
    /// strict mode the server stores a made-up value where a one-row insert would fail.
    /// </returns>
    public static async Task<InsertTarget?> FindAsync(MySqlSession session, string[] name, CancellationToken cancellationToken)
    {
        Sql table = Sql.Name(name);
        Sql database = name.Length > 1 ? (Sql)$"{name[0]}" : Sql.Raw("DATABASE()");
        Task<List<TableColumn>> columns = TableColumn.ListAsync(session, table, cancellationToken);
        Task<List<Row>> definition = session.ListAsync(StatementCommand.Internal($"SHOW CREATE TABLE {table}"), cancellationToken);
        Task<List<Row>> settings = session.ListAsync(
            StatementCommand.Internal($"""
                SELECT @@auto_increment_increment, @@sql_mode LIKE '%STRICT%', EXISTS (
                    SELECT 1 FROM information_schema.triggers
                    WHERE event_object_schema = {database} AND event_object_table = {name[^1]}
                        AND action_timing = 'BEFORE' AND event_manipulation = 'INSERT')
                LIMIT 1
                """),
            cancellationToken);

        // Whatever is wrong with the table, each statement then reports for itself.
        Task all = Task.WhenAll(columns, definition, settings);
        await all.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!all.IsCompletedSuccessfully || definition.Result is not [Row created] || settings.Result is not [Row facts])
            return null;

        return facts.Get<bool>(1) && TableColumn.Text(created, 1).Contains("\n) ENGINE=InnoDB", StringComparison.Ordinal)
            ? new InsertTarget(columns.Result, facts.Get<bool>(2) ? null : facts.Get<ulong>(0))
            : null;
    }

    /// <summary>
    /// Which value of each row goes into the AUTO_INCREMENT column: -1 if none does, and null if that column is not known.
    /// </summary>
    public int? KeyCell(InsertShape shape) =>
        Columns.Find(column => column.IsAutoIncrement) is not { } key ? null
        : shape.Columns?.FindIndex(key.IsNamed) ?? Columns.FindAll(column => !column.IsInvisible).IndexOf(key);
}
