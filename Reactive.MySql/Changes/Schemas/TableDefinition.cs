using Reactive.MySql.Changes.Log;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Changes.Schemas;

/// <summary>A foreign key's rule that changes its table when the parent is updated, or else when it is deleted from.</summary>
internal readonly record struct Cascade(TableName Parent, bool IsOnUpdate);

/// <summary>What SHOW CREATE TABLE reveals of the ways in which a table or view can change without rows of its own in the log.</summary>
internal sealed class TableDefinition
{
    public TableDefinition(TableName table, Row shown, SqlDialect dialect)
    {
        // The server writes backslash escapes here whatever the session's mode.
        string text = shown.Get<string>(1);
        dialect = dialect with { NoBackslashEscapes = false };
        var words = new SqlWords(text, dialect, table.Database);
        IsView = shown.FieldCount > 2;
        if (IsView)
        {
            int query = words.IndexesOf("AS").FirstOrDefault();
            ILookup<bool, TableName> names = FindTablesOfView(words);
            (Sources, PossibleSources) = ([.. names[false]], [.. names[true]]);
            HasHiddenSources = CallsStoredFunction(words, query);
            return;
        }

        Cascades = [.. words.IndexesOf("REFERENCES").SelectMany(index => FindCascades(words, index))];
        Sources = [.. Cascades.Select(cascade => cascade.Parent)];
        HasHiddenSources = words.IndexesOf("ENGINE").Any(index => words.Is(index + 2, "MRG_MYISAM"));
        IsVersioned = words.IndexesOf("VERSIONING").Any(index => words.Is(index - 1, "SYSTEM"));
        HasHashKey = dialect.IsMariaDb && words.IndexesOf("HASH").Any(index => words.Is(index - 1, "USING"));
        Keys = HasHashKey ? UniqueKeys.Hashed : words.IndexesOf("UNIQUE").Any() ? UniqueKeys.Plain : UniqueKeys.None;
        DefaultCharacterSet = words.IndexesOf("CHARSET").Where(index => words.Is(index - 1, "DEFAULT") && words.Is(index + 1, "="))
            .Select(index => CharacterSet.FromServerName(words.NameAt(index + 2) ?? "")).FirstOrDefault();
    }

    public bool IsView { get; }

    public Cascade[] Cascades { get; } = [];

    /// <summary>The parents whose changes cascade to a table, or the tables in a view's query.</summary>
    public TableName[] Sources { get; }

    /// <summary>The names in a view that a common table expression has. A table can have the same name.</summary>
    public TableName[] PossibleSources { get; } = [];

    /// <summary>Whether it can change with tables that <see cref="Sources"/> does not list.</summary>
    public bool HasHiddenSources { get; }

    public bool IsVersioned { get; }

    /// <summary>MariaDB keeps a long unique key's hash in a hidden last column, which it logs.</summary>
    public bool HasHashKey { get; }

    public UniqueKeys Keys { get; }

    public CharacterSet? DefaultCharacterSet { get; }

    public static Sql Query(TableName table) => $"SHOW CREATE TABLE {table.Quoted}";

    // The server rewrites a view so that each table follows FROM or JOIN, under its quoted name. The key tells the doubtful ones.
    private static ILookup<bool, TableName> FindTablesOfView(SqlWords words)
    {
        HashSet<string?> commonExpressions =
            [.. words.IndexesOf("AS").Where(index => words.Is(index + 1, "(")).Select(index => words.NameAt(index - 1))];
        return words.IndexesOf("FROM").Concat(words.IndexesOf("JOIN")).Concat(words.IndexesOf("STRAIGHT_JOIN"))
            .Select(index => words.Skip(index + 1, "("))
            .Where(index => words.IsQuotedName(index) && words.NameAt(index) is not null)
            .ToLookup(
                index => !words.Is(index + 1, ".") && commonExpressions.Contains(words.NameAt(index)),
                index => words.TableAt(index).Single());
    }

    // In a view the server quotes a stored function's name, and never a built-in one's.
    private static bool CallsStoredFunction(SqlWords words, int query) =>
        words.IndexesOf("(").Any(index => index > query && words.IsQuotedName(index - 1));

    // REFERENCES parent (id) ON DELETE SET NULL ON UPDATE CASCADE
    private static IEnumerable<Cascade> FindCascades(SqlWords words, int references)
    {
        int i = references;
        while (i < words.Count && !words.Is(i, ")"))
            i++;
        while (++i < words.Count && !words.Is(i, ",", ")"))
        {
            foreach (TableName parent in words.Is(i, "CASCADE", "SET") ? words.TableAt(references + 1) : [])
                yield return new Cascade(parent, words.Is(i - 1, "UPDATE"));
        }
    }
}
