using Reactive.MySql.Data.Commands;
using Reactive.MySql.Execution;
using Reactive.MySql.Values;

namespace Reactive.MySql.Data.Schema;

/// <summary>
/// Tells what writing a result back needs to know: which columns identify a row, and which take no value. The server marks each part
/// of a primary key, but not whether all are there, and it does not mark generated columns.
/// </summary>
internal sealed class TableKeys(bool isStrict)
{
    /// <summary>Knows of no table, and so gives no key.</summary>
    public static readonly TableKeys None = new(isStrict: true);

    private readonly Dictionary<ObjectName, int> _keyLengths = [];
    private readonly Dictionary<ObjectName, List<TableColumn>> _generated = [];

    /// <summary>Looks up the tables that the commands read, before their results take up the connection.</summary>
    public static async Task<TableKeys> ReadAsync(CommandRun run, CommandSpec[] commands, CancellationToken cancellationToken)
    {
        var keys = new TableKeys(run.Connection.Source.Options.StrictUpdates);
        List<MySqlColumn> columns = [];
        try
        {
            run.Load(await CommandPlanner.PlanAsync(run.Connection, commands, schemaOnly: true, cancellationToken).ConfigureAwait(false));
            while (await run.NextResultAsync(cancellationToken).ConfigureAwait(false))
                columns.AddRange(run.Columns!.Items.Where(column => column.OriginalTable.Length > 0));
        }
        catch (Exception error) when (IsUnknowable(error))
        {
            return keys;
        }

        foreach (IGrouping<ObjectName, MySqlColumn> table in columns.GroupBy(TableOf))
        {
            bool hasKey = table.Any(column => column.IsPrimaryKey);
            await keys.ReadTableAsync(run.Connection.OpenSession, table.Key, hasKey, cancellationToken).ConfigureAwait(false);
        }

        return keys;
    }

    /// <summary>Whether the server computes the column's value, and refuses one from the client.</summary>
    public bool IsGenerated(MySqlColumn column) =>
        _generated.GetValueOrDefault(TableOf(column))?.Exists(generated => generated.IsNamed(column.OriginalName)) == true;

    /// <summary>Whether the marked columns hold the whole primary key of each table in the result.</summary>
    public bool AreComplete(ColumnSet columns) => !isStrict || columns.Items
        .Where(column => column.OriginalTable.Length > 0)
        .GroupBy(column => (column.Table, Name: TableOf(column)))
        .All(table => table.Where(column => column.IsPrimaryKey).DistinctBy(column => column.OriginalName).Count() is > 0 and int found
            && found == _keyLengths.GetValueOrDefault(table.Key.Name));

    private static ObjectName TableOf(MySqlColumn column) => new(column.Database.Length > 0 ? column.Database : null, column.OriginalTable);

    // A procedure, a derived table, or a table that the command itself creates: it has no definition that can be checked.
    private static bool IsUnknowable(Exception error) => error is NotSupportedException or MySqlException { SqlState: ['4', '2', ..] };

    private async Task ReadTableAsync(MySqlSession session, ObjectName table, bool hasKey, CancellationToken cancellationToken)
    {
        try
        {
            List<TableColumn> columns = await TableColumn.ListAsync(session, table.Sql, cancellationToken).ConfigureAwait(false);
            _generated[table] = columns.FindAll(column => column.IsGenerated);
            if (!isStrict || !hasKey)
                return;

            // The primary key comes first, or else the unique key that the server takes for it.
            List<Row> parts = await session.QueryOwnAsync($"SHOW KEYS FROM {table.Sql}", cancellationToken).ConfigureAwait(false);
            _keyLengths[table] = parts.Count(part => part.Get<string>("Key_name") == parts[0].Get<string>("Key_name"));
        }
        catch (Exception error) when (IsUnknowable(error))
        {
            // The result's other tables may still be known.
        }
    }
}
