namespace Reactive.MySql.Values.Mapping;

/// <summary>The columns that one object may take, under the names that its members know them by.</summary>
internal sealed class ColumnScope
{
    private readonly (string Name, int Ordinal)[] _columns;
    private readonly ILookup<string, int> _ordinals;

    public ColumnScope(ColumnSet columns, int start, int end)
        : this([.. Enumerable.Range(start, end - start).Select(ordinal => (Loosen(columns[ordinal].Name), ordinal))], "")
    {
    }

    private ColumnScope((string Name, int Ordinal)[] columns, string prefix)
    {
        _columns = columns;
        _ordinals = columns.ToLookup(column => column.Name, column => column.Ordinal, StringComparer.OrdinalIgnoreCase);
        Prefix = prefix;
    }

    public int Count => _columns.Length;

    /// <summary>What a query has to put before a member's name.</summary>
    public string Prefix { get; }

    public static bool SameName(string left, string right) =>
        string.Equals(Loosen(left), Loosen(right), StringComparison.OrdinalIgnoreCase);

    public bool Has(string name) => _ordinals.Contains(Loosen(name));

    public int[] Find(string name) => [.. _ordinals[Loosen(name)]];

    /// <summary>The columns whose names start with <paramref name="name"/>, without that start.</summary>
    public ColumnScope Under(string name)
    {
        string start = Loosen(name);
        IEnumerable<(string, int)> nested = _columns
            .Where(column => column.Name.Length > start.Length && column.Name.StartsWith(start, StringComparison.OrdinalIgnoreCase))
            .Select(column => (column.Name[start.Length..].TrimStart('.'), column.Ordinal));
        return new([.. nested], $"{Prefix}{name}_");
    }

    private static string Loosen(string name) => name.Replace("_", "");
}
