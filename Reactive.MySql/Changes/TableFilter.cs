using System.Text.RegularExpressions;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Changes;

/// <summary>The tables that a caller chose, by name or by database.</summary>
internal sealed partial class TableFilter
{
    public const string AnyTable = "*";

    private readonly HashSet<TableName> _patterns;
    private readonly bool _ignoresCase;

    private TableFilter(IEnumerable<TableName> patterns, bool ignoresCase) => (_patterns, _ignoresCase) = ([.. patterns], ignoresCase);

    /// <summary>Tables, and databases as a table named <see cref="AnyTable"/>.</summary>
    public IReadOnlyCollection<TableName> Patterns => _patterns;

    public static TableFilter Parse(IReadOnlyList<string> tables, string? database)
    {
        ArgumentNullException.ThrowIfNull(tables);
        return new TableFilter((tables.Count > 0 ? tables : [AnyTable]).Select(text => Parse(text, database)), ignoresCase: false);
    }

    /// <summary>The filter for a server that does not tell names apart by their case.</summary>
    public TableFilter IgnoringCase() => new(_patterns.Select(name => name.ToLower()), ignoresCase: true);

    /// <summary>The one spelling that the stream uses for a table, however a statement wrote it.</summary>
    public TableName Normalize(TableName name) => _ignoresCase ? name.ToLower() : name;

    public bool Matches(TableName name) => _patterns.Contains(name = Normalize(name)) || _patterns.Contains(name with { Table = AnyTable });

    /// <summary>The chosen ones among <paramref name="names"/>, where a whole database stands for what was chosen in it.</summary>
    public IEnumerable<TableName> Select(IEnumerable<TableName> names) => names.Select(Normalize).SelectMany(
        name => name.Table == AnyTable ? _patterns.Where(pattern => pattern.Database == name.Database) : Matches(name) ? [name] : []).Distinct();

    private static TableName Parse(string text, string? database)
    {
        Match match = Name().Match(text ?? "");
        string[] parts = [.. match.Groups["part"].Captures.Select(part => Identifier.Unquote(part.Value))];
        if (!match.Success || parts[^1] is not AnyTable and ['*', ..] or [_, .., '*'] || parts is [AnyTable, _])
            throw new ArgumentException($"'{text}' does not name a table. Write shop.orders or shop.*, with backticks around a name that holds a dot.");
        return parts.Length == 2 ? new TableName(parts[0], parts[1])
            : string.IsNullOrEmpty(database) ? throw new ArgumentException($"The client has no database, so '{text}' needs one before it, as in shop.{text}.")
            : new TableName(database, parts[0]);
    }

    [GeneratedRegex(@"\A(?<part>`(?:[^`\0]|``)+`|[^.`\0]+)(?:\.(?<part>`(?:[^`\0]|``)+`|[^.`\0]+))?\z")]
    private static partial Regex Name();
}
