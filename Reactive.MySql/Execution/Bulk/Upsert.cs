using Reactive.MySql.Protocol;

namespace Reactive.MySql.Execution.Bulk;

/// <summary>The clause that makes an insert update the rows that exist.</summary>
internal static class Upsert
{
    public static Sql Clause(TableColumn[] columns, ServerInfo server)
    {
        // A row that another unique key finds keeps its identity, which other tables refer to.
        Sql[] updated =
            [.. columns.Where(column => !column.IsPrimaryKey && !column.IsAutoIncrement).Select(column => Sql.Name(column.Name))];
        Sql first = Sql.Name(columns[0].Name);
        if (updated.Length == 0)
            return $" ON DUPLICATE KEY UPDATE {first} = {first}";

        // MySQL answers each VALUES() with a warning that it is deprecated.
        return server.HasRowAliases
            ? (Sql)$" AS _new ON DUPLICATE KEY UPDATE {Sql.Join($", ", updated.Select(name => (Sql)$"{name} = _new.{name}"))}"
            : $" ON DUPLICATE KEY UPDATE {Sql.Join($", ", updated.Select(name => (Sql)$"{name} = VALUES({name})"))}";
    }
}
