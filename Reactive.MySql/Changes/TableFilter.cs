using System.Text.RegularExpressions;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Changes;

/// <summary>The tables that a caller chose, by name or by database.</summary>
internal sealed partial class TableFilter
{
    private readonly HashSet<TableName> _patterns;
    private readonly bool _ignoresCase;

    private TableFilter(IEnumerable<TableName> patterns, bool ignoresCase) => (_patterns, _ignoresCase) = ([.. patterns], ignoresCase);

    /// <summary>Tables and whole databases.</summary>
    public IReadOnlyCollection<TableName> Patterns => _patterns;

    public static TableFilter Parse(IReadOnlyList<string> tables, string? database)
    {
        ArgumentNullException.ThrowIfNull(tables);
        return new TableFilter((tables.Count > 0 ? tables : ["*"]).Select(text => Parse(text, database)), ignoresCase: false);
    }

    /// <summary>The filter for a server that does not tell names apart by their case.</summary>
    public TableFilter IgnoringCase() => new(_patterns.Select(name => name.ToLower()), ignoresCase: true);

    /// <summary>The one spelling that the stream uses for a table, however a statement wrote it.</summary>
    public TableName Normalize(TableName name) => _ignoresCase ? name.ToLower() : name;

    public bool Matches(TableName name) => _patterns.Contains(name = Normalize(name)) || _patterns.Contains(TableName.AllOf(name.Database));

    /// <summary>Whether anything in this database is chosen. Its name has to be normalized.</summary>
    public bool Reaches(string database) => _patterns.Any(pattern => pattern.Database == database);

    /// <summary>The chosen ones among <paramref name="names"/>, where a whole database stands for what was chosen in it.</summary>
    public IEnumerable<TableName> Select(IEnumerable<TableName> names) => names.Select(Normalize)
        .SelectMany(name => name.IsWholeDatabase ? _patterns.Where(name.Covers) : Matches(name) ? [name] : [])
        .Distinct();

    private static TableName Parse(string text, string? database)
    {
        Match match = Name().Match(text ?? "");
        if (!match.Success)
        {
            throw new ArgumentException(
                $"'{text}' does not name a table. Write shop.orders or shop.*, with backticks around a name that holds a dot or a star.");
        }

        database = match.Groups["database"] is { Success: true } given ? Identifier.Unquote(given.Value) : database;
        if (string.IsNullOrEmpty(database))
            throw new ArgumentException($"The client has no database, so '{text}' needs one before it, as in shop.{text}.");
        return match.Groups["table"] is { Success: true } table
            ? new(database, Identifier.Unquote(table.Value))
            : TableName.AllOf(database);
    }

    [GeneratedRegex(@"\A(?:(?<database>`(?:[^`\0]|``)+`|[^.`*\0]+)\.)?(?:\*|(?<table>`(?:[^`\0]|``)+`|[^.`*\0]+))\z")]
    private static partial Regex Name();
}
