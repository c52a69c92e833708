using System.Collections.Concurrent;
using Reactive.MySql.Changes.Log;
using Reactive.MySql.Changes.Schemas;
using Reactive.MySql.Connections;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Changes.Live;

/// <summary>
/// Finds what a query depends on without parsing it: each name in it that is a table's counts, and so does what stands behind a view or
/// cascades to a table. What it learns is shared by all watches, and thrown away with it at the next change of a definition.
/// </summary>
internal sealed class TableFinder
{
    private readonly ConcurrentDictionary<string, ILookup<string, TableName>> _databases = new();
    private readonly ConcurrentDictionary<TableName, TableDefinition?> _definitions = new();

    public async Task<Dependencies> FindAsync(Connection connection, string sql, TableFilter? given, CancellationToken token)
    {
        SqlDialect dialect = connection.State.Dialect;
        if (given is null && (SqlClassifier.Classify(sql, dialect) & (SqlTraits.StoredFunction | SqlTraits.Call | SqlTraits.Escapes)) != 0)
            return Dependencies.Everything;

        Queue<TableName> candidates = new(given?.Patterns ?? new SqlWords(sql, dialect, connection.State.Database ?? "").PossibleTables());
        foreach (TableName named in given?.Patterns ?? [])
        {
            if (!(await ResolveAsync(connection, named, token).ConfigureAwait(false)).Any())
                throw new ArgumentException($"WatchOptions.Tables names {named}, which does not exist or which the account may not see.");
        }

        // A table created later would belong to a whole database too.
        if (given?.Patterns.Any(pattern => pattern.IsWholeDatabase) == true)
            return Dependencies.Everything;

        HashSet<TableName> found = [];
        while (candidates.TryDequeue(out TableName candidate))
        {
            foreach (TableName table in (await ResolveAsync(connection, candidate, token).ConfigureAwait(false)).Where(found.Add))
            {
                if (await DescribeAsync(connection, table, token).ConfigureAwait(false) is not { HasHiddenSources: false } definition)
                    return Dependencies.Everything;

                // A view or a foreign key can lead to a table that the account may not see.
                foreach (TableName source in definition.Sources)
                {
                    if (!(await ResolveAsync(connection, source, token).ConfigureAwait(false)).Any())
                        return Dependencies.Everything;
                    candidates.Enqueue(source);
                }

                Array.ForEach(definition.PossibleSources, candidates.Enqueue);
            }
        }

        return new Dependencies(found);
    }

    private async ValueTask<IEnumerable<TableName>> ResolveAsync(Connection connection, TableName name, CancellationToken token)
    {
        if (!_databases.TryGetValue(name.Database, out ILookup<string, TableName>? tables))
        {
            List<Row> rows = await connection.RunAsync(
                $"SELECT table_schema, table_name FROM information_schema.tables WHERE table_schema = {name.Database} LIMIT {int.MaxValue}",
                token).ConfigureAwait(false);
            _databases[name.Database] = tables = rows.Select(row => new TableName(row.Get<string>(0), row.Get<string>(1)))
                .ToLookup(table => table.Table, StringComparer.OrdinalIgnoreCase);
        }

        return name.IsWholeDatabase ? tables.SelectMany(same => same) : tables[name.Table];
    }

    /// <returns>Null if the server will not tell.</returns>
    private async ValueTask<TableDefinition?> DescribeAsync(Connection connection, TableName table, CancellationToken token)
    {
        if (_definitions.TryGetValue(table, out TableDefinition? known))
            return known;

        try
        {
            List<Row> rows = await connection.RunAsync(TableDefinition.Query(table), token).ConfigureAwait(false);
            return _definitions[table] = new TableDefinition(table, rows[0], connection.State.Dialect);
        }
        catch (MySqlException error) when (!error.IsTransient)
        {
            return _definitions[table] = null;
        }
    }
}
