using Reactive.MySql.Data.Commands;
using Reactive.MySql.Values;

namespace Reactive.MySql.Data.Schema;

/// <summary>
/// Tells which columns identify a row of a result. The server marks each part of a primary key, but not whether all are there.
/// </summary>
internal sealed class TableKeys(bool isStrict)
{
    /// <summary>Knows of no table, and so gives no key.</summary>
    public static readonly TableKeys None = new(isStrict: true);

    private readonly Dictionary<ObjectName, int> _keyLengths = [];

    /// <summary>Looks up the tables that the commands read, before their results take up the connection.</summary>
    public static async Task<TableKeys> ReadAsync(CommandRun run, CommandSpec[] commands, CancellationToken cancellationToken)
    {
        var keys = new TableKeys(run.Connection.Source.Options.StrictUpdates);
        if (!run.Connection.Source.Options.StrictUpdates)
            return keys;

        try
        {
            HashSet<ObjectName> tables = [];
            run.Load(await CommandPlanner.PlanAsync(run.Connection, commands, schemaOnly: true, cancellationToken).ConfigureAwait(false));
            while (await run.NextResultAsync(cancellationToken).ConfigureAwait(false))
                tables.UnionWith(
                    run.Columns!.Items.Where(column => column.IsPrimaryKey && column.OriginalTable.Length > 0).Select(TableOf));

            foreach (ObjectName table in tables)
            {
                List<Row> parts = await run.Connection.OpenSession.QueryOwnAsync($"SHOW KEYS FROM {table.Sql}", cancellationToken)
                    .ConfigureAwait(false);

                // The primary key comes first, or else the unique key that the server takes for it.
                keys._keyLengths[table] = parts.Count(part => part.Get<string>("Key_name") == parts[0].Get<string>("Key_name"));
            }
        }
        catch (Exception error) when (error is NotSupportedException or MySqlException { SqlState: ['4', '2', ..] })
        {
            // A procedure, a derived table, or a table that the command itself creates: it has no key that can be checked.
        }

        return keys;
    }

    /// <summary>Whether the marked columns hold the whole primary key of each table in the result.</summary>
    public bool AreComplete(ColumnSet columns) => !isStrict || columns.Items
        .Where(column => column.OriginalTable.Length > 0)
        .GroupBy(column => (column.Table, Name: TableOf(column)))
        .All(table => table.Where(column => column.IsPrimaryKey).DistinctBy(column => column.OriginalName).Count() is > 0 and int found
            && found == _keyLengths.GetValueOrDefault(table.Key.Name));

    private static ObjectName TableOf(MySqlColumn column) => new(column.Database.Length > 0 ? column.Database : null, column.OriginalTable);
}
