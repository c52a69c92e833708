using Reactive.MySql.Changes.Log;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Changes.Schemas;

/// <summary>Finds the tables that a filter stands for on a server.</summary>
internal static class TableListing
{
    /// <param name="connection">Where to look.</param>
    /// <param name="filter">The chosen tables.</param>
    /// <param name="mustExist">
    /// Whether a name that is not a table's is an error. A stream that resumes may have its DROP still ahead.
    /// </param>
    public static async Task<List<TableName>> ExpandAsync(LogConnection connection, TableFilter filter, bool mustExist)
    {
        List<TableName> tables = [];
        foreach (TableName pattern in filter.Patterns)
        {
            try
            {
                if (pattern.IsWholeDatabase)
                    tables.AddRange((await ListAsync(connection, pattern.Database).ConfigureAwait(false)).Select(filter.Normalize));
                else if (!mustExist || !(await TableSchema.DescribeAsync(connection, pattern).ConfigureAwait(false)).IsView)
                    tables.Add(pattern);
                else
                    throw new MySqlChangeStreamException(
                        $"{pattern} is a view, which has no changes of its own. Name its tables, or use Watch.");
            }
            catch (MySqlException error) when (TableSchema.IsMissing(error) && !mustExist)
            {
            }
        }

        return [.. tables.Distinct()];
    }

    private static async Task<IEnumerable<TableName>> ListAsync(LogConnection connection, string database)
    {
        List<Row> rows = await connection.QueryAsync(
            $"SHOW FULL TABLES FROM {Sql.Name(database)}", $"SELECT ON {Identifier.Quote(database)}.*").ConfigureAwait(false);
        return rows.Where(row => row.Get<string>(1) != "VIEW").Select(row => row.Get<string>(0)).Order(StringComparer.Ordinal)
            .Select(table => new TableName(database, table));
    }
}
