using Reactive.MySql.Protocol.Binlog;

namespace Reactive.MySql.Changes.Log;

/// <summary>What a statement does to its tables.</summary>
internal enum StatementEffect
{
    /// <summary>It concerns no table's rows or columns.</summary>
    None,

    /// <summary>It changes rows, and was logged in place of them.</summary>
    ChangesRows,
    Truncates,

    /// <summary>It may change their definitions. The DDL reader says how.</summary>
    Redefines,
}

/// <summary>A statement from the log, read just far enough to tell what it does to which tables.</summary>
/// <param name="Effect">What it does.</param>
/// <param name="Tables">Its targets; for <see cref="StatementEffect.ChangesRows"/>, every name in it.</param>
internal sealed record LoggedStatement(StatementEffect Effect, TableName[] Tables)
{
    private static readonly LoggedStatement Unrelated = new(StatementEffect.None, []);

    /// <summary>Whether it wrote rows that the log does not hold.</summary>
    public bool HidesRows { get; private init; } = Effect == StatementEffect.ChangesRows;

    public static LoggedStatement Parse(QueryEvent query)
    {
        var words = new SqlWords(query.Text, query.Dialect, query.Database);
        int verb = words.Is(0, "SET") && words.Is(1, "STATEMENT") ? words.IndexesOf("FOR").FirstOrDefault() + 1 : 0;
        if (words.Is(verb, "INSERT", "REPLACE", "UPDATE", "DELETE", "LOAD", "WITH", "SELECT", "DO", "CALL"))
            return new(StatementEffect.ChangesRows, [.. words.PossibleTables()]);
        if (words.Is(verb, "TRUNCATE"))
            return new(StatementEffect.Truncates, [.. words.TableAt(words.Skip(verb + 1, "TABLE"))]);
        if (!words.Is(verb, "CREATE", "ALTER", "DROP", "RENAME"))
            return Unrelated;

        int noun = words.Skip(verb + 1, "OR", "REPLACE", "ONLINE", "IGNORE", "UNIQUE", "FULLTEXT", "SPATIAL", "VECTOR");
        int name = words.Skip(noun + 1, "IF", "NOT", "EXISTS");
        if (words.Is(noun, "DATABASE", "SCHEMA") && (words.Is(verb, "DROP") || words.Is(verb + 1, "OR"))
            && words.NameAt(name) is { } database)
            return new(StatementEffect.Redefines, [TableName.AllOf(database)]);
        if (words.Is(noun, "INDEX"))
            return new(StatementEffect.Redefines, [.. words.IndexesOf("ON").Take(1).SelectMany(on => words.TableAt(on + 1))]);
        if (!words.Is(noun, "TABLE", "TABLES"))
            return Unrelated;
        if (words.Is(verb, "ALTER"))
            return ParseAlter(words, name);
        if (words.Is(verb, "CREATE"))
            return new(StatementEffect.Redefines, [.. words.TableAt(name)]) { HidesRows = HasQuery(words, name) };

        IEnumerable<int> others = words.IndexesOf(",").Concat(words.IndexesOf("TO")).Order();
        return new(StatementEffect.Redefines, [.. words.TableAt(name), .. others.SelectMany(index => words.TableAt(index + 1))]);
    }

    // Where the rows are logged, the server takes the query out of a CREATE TABLE. A partition's VALUES are not a query.
    private static bool HasQuery(SqlWords words, int name) => Enumerable.Range(name, Math.Max(words.Count - name, 0)).Any(
        i => !words.Is(i - 1, ".") && (words.Is(i, "SELECT", "TABLE") || (words.Is(i, "VALUES") && !words.Is(i + 1, "LESS", "IN"))));

    private static LoggedStatement ParseAlter(SqlWords words, int name)
    {
        List<TableName> tables = [.. words.TableAt(name)];
        for (int i = name + (words.Is(name + 1, ".") ? 3 : 1), depth = 0; i < words.Count; i++)
        {
            depth += words.Is(i, "(") ? 1 : words.Is(i, ")") ? -1 : 0;
            if (depth <= 0 && (words.Is(i, "TABLE") || (words.Is(i, "RENAME") && !words.Is(i + 1, "COLUMN", "INDEX", "KEY"))))
                tables.AddRange(words.TableAt(words.Skip(i + 1, "TO", "AS", "=")));
        }

        return new(StatementEffect.Redefines, [.. tables]);
    }
}
