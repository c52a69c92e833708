using System.Collections.Concurrent;
using Reactive.MySql.Changes.Log;
using Reactive.MySql.Connections;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Changes.Live.Plans;

/// <summary>
/// Finds what a query depends on without parsing it: each name in it that is a table's counts, and so does what stands behind a view or
/// cascades to a table. What it learns is shared by all watches, and thrown away with it at the next change of a definition.
/// </summary>
internal sealed class TableFinder
{
    private static readonly string[] ImplyColumns = ["NATURAL", "TABLE", "PARTITION", "_rowid"];

    private readonly ConcurrentDictionary<string, ILookup<string, TableName>> _databases = new();
    private readonly ConcurrentDictionary<TableName, LiveTable?> _tables = new();

    public async Task<Dependencies> FindAsync(Connection connection, string sql, TableFilter? given, CancellationToken token)
    {
        SqlDialect dialect = connection.State.Dialect;
        if (given is null && (SqlClassifier.Classify(sql, dialect) & (SqlTraits.StoredFunction | SqlTraits.Call | SqlTraits.Escapes)) != 0)
            return Dependencies.Everything;

        var words = new SqlWords(sql, dialect, connection.State.Database ?? "");
        Queue<(TableName Name, bool IsRead)> candidates = new((given?.Patterns ?? words.PossibleTables()).Select(name => (name, true)));
        foreach (TableName named in given?.Patterns ?? [])
        {
            if (!(await ResolveAsync(connection, named, token).ConfigureAwait(false)).Any())
                throw new ArgumentException($"WatchOptions.Tables names {named}, which does not exist or which the account may not see.");
        }

        // A table created later would belong to a whole database too.
        if (given?.Patterns.Any(pattern => pattern.IsWholeDatabase) == true)
            return Dependencies.Everything;

        Dictionary<TableName, LiveTable> found = [];
        HashSet<(TableName Name, bool IsRead)> visited = [];
        while (candidates.TryDequeue(out (TableName Name, bool IsRead) candidate))
        {
            foreach (TableName name in await ResolveAsync(connection, candidate.Name, token).ConfigureAwait(false))
            {
                if (!visited.Add((name, candidate.IsRead)))
                    continue;

                // Tables whose names differ only in case could not be told apart in the log's summary.
                LiveTable? table = await DescribeAsync(connection, name, token).ConfigureAwait(false);
                if (table is not { Definition.HasHiddenSources: false } || found.GetValueOrDefault(name.ToLower(), table).Name != name)
                    return Dependencies.Everything;
                found[name.ToLower()] = table;

                // A view or a foreign key can lead to a table that the account may not see.
                foreach (TableName source in table.Definition.Sources)
                {
                    if (!(await ResolveAsync(connection, source, token).ConfigureAwait(false)).Any())
                        return Dependencies.Everything;
                    candidates.Enqueue((source, table.Definition.IsView));
                }

                Array.ForEach(table.Definition.PossibleSources, source => candidates.Enqueue((source, true)));
            }
        }

        HashSet<string>? names = given is null && !found.Values.Any(table => table.Definition.IsView) ? ColumnNamesIn(words) : null;
        return found.Count == 0 ? Dependencies.Everything : new Dependencies(found, visited.Where(use => use.IsRead).ToDictionary(
            use => use.Name.ToLower(), use => names?.Overlaps(found[use.Name.ToLower()].Generated) == false ? names : null));
    }

    /// <summary>Every name in a query; null if it can use a column without naming it.</summary>
    private static HashSet<string>? ColumnNamesIn(SqlWords words)
    {
        bool IsEveryColumn(int star) => words.Is(star + 1, ",", "FROM") || words.Is(star - 1, ".");
        return words.IndexesOf("*").Any(IsEveryColumn) || ImplyColumns.Any(word => words.IndexesOf(word).Any())
            ? null
            : Enumerable.Range(0, words.Count).Select(words.NameAt).OfType<string>().ToHashSet(StringComparer.OrdinalIgnoreCase);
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

    private async ValueTask<LiveTable?> DescribeAsync(Connection connection, TableName table, CancellationToken token) =>
        _tables.TryGetValue(table, out LiveTable? known)
            ? known
            : _tables.GetOrAdd(table, await LiveTable.ReadAsync(connection, table, token).ConfigureAwait(false));
}
