using Reactive.MySql.Changes.Log;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Changes.Schemas;

/// <summary>A table as the server's catalog showed it at one moment, which is later than the events that it is used for.</summary>
internal sealed class TableSchema(TableDefinition? definition, CatalogColumn[] columns)
{
    /// <summary>Null if there was no such table.</summary>
    public TableDefinition? Definition => definition;

    public TableShape Shape { get; } =
        definition is { IsView: false } ? new(columns, definition.DefaultCharacterSet, definition.Keys) : TableShape.Absent;

    public static bool IsMissing(MySqlException error) => error.Number is 1049 or 1146;

    /// <summary>Waits for any change of the table's definition to finish, and shows that every column may be read.</summary>
    public static Task TouchAsync(LogConnection connection, TableName table) =>
        connection.QueryAsync($"SELECT * FROM {table.Quoted} LIMIT 0", SelectGrant(table));

    public static async Task<TableDefinition> DescribeAsync(LogConnection connection, TableName table) => new(
        table, (await connection.QueryAsync(TableDefinition.Query(table), SelectGrant(table)).ConfigureAwait(false))[0],
        connection.State.Dialect);

    public static async Task<TableSchema> ReadAsync(LogConnection connection, TableName table, bool needsLabels)
    {
        try
        {
            await TouchAsync(connection, table).ConfigureAwait(false);
            TableDefinition definition = await DescribeAsync(connection, table).ConfigureAwait(false);
            List<Row> shown = await connection.QueryAsync($"SHOW FULL COLUMNS FROM {table.Quoted}").ConfigureAwait(false);
            CatalogColumn[] columns = [.. shown.Select(row => new CatalogColumn(row, connection.State.Server.HasMariaDbFormats))];
            foreach (CatalogColumn column in columns.Where(column => needsLabels && column.HasDoubtfulLabels))
                column.Labels = await ReadLabelsAsync(connection, table, column).ConfigureAwait(false);
            return new TableSchema(definition, columns);
        }
        catch (MySqlException error) when (IsMissing(error))
        {
            return new TableSchema(null, []);
        }
    }

    private static string SelectGrant(TableName table) => $"SELECT ON {table.Quoted}";

    // An empty copy of the column is the one place where the server spells every member exactly.
    private static async Task<byte[][]> ReadLabelsAsync(LogConnection connection, TableName table, CatalogColumn column)
    {
        Sql copy = Sql.Name(table.Database, $"labels_{Guid.NewGuid():N}");
        IEnumerable<Sql> members = column.Labels!.Select((_, i) => (Sql)$"({(column.IsSet ? 1UL << i : (ulong)i + 1)})");
        await connection.QueryAsync(
            $"CREATE TEMPORARY TABLE {copy} (PRIMARY KEY (v)) SELECT {Sql.Name(column.Name)} AS v FROM {table.Quoted} LIMIT 0",
            $"CREATE TEMPORARY TABLES ON {Identifier.Quote(table.Database)}.*").ConfigureAwait(false);
        await connection.QueryAsync($"INSERT INTO {copy} VALUES {Sql.Join($", ", members)}").ConfigureAwait(false);
        List<Row> rows = await connection.QueryAsync($"SELECT v FROM {copy} ORDER BY CAST(v AS UNSIGNED)").ConfigureAwait(false);
        return [.. rows.Select(row => row.Get<byte[]>(0))];
    }
}
