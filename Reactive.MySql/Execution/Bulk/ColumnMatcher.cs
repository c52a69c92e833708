namespace Reactive.MySql.Execution.Bulk;

/// <summary>Finds the columns that a caller, a type or a file's header names.</summary>
internal static class ColumnMatcher
{
    /// <summary>Ignores case, and where that finds nothing also spaces and underscores.</summary>
    public static TableColumn[] Match(List<TableColumn> table, IEnumerable<string> names, string remedy)
    {
        TableColumn[] columns = [.. names.Select(name => Find(table, name) ?? throw new ArgumentException(
            $"The table has no column '{(name.Length > 64 ? name[..64] : name)}'; it has "
            + $"{string.Join(", ", table.Select(column => column.Name))}. {remedy}"))];
        if (columns.Length == 0)
            throw new ArgumentException($"There is no column to fill. {remedy}");
        if (FindRepeated(columns) is { } repeated)
            throw new ArgumentException($"The column '{repeated}' is named twice. {remedy}");
        return columns;
    }

    public static string? FindRepeated(IEnumerable<TableColumn> columns) =>
        columns.CountBy(column => column.Name).FirstOrDefault(group => group.Value > 1).Key;

    public static bool Same(string left, string right) => Loose(left).Equals(Loose(right), StringComparison.OrdinalIgnoreCase);

    public static TableColumn? Find(List<TableColumn> table, string name) =>
        table.Find(column => column.IsNamed(name)) ?? (table.FindAll(column => Same(column.Name, name)) is [var only] ? only : null);

    private static string Loose(string name) => string.Concat(name.Where(c => c != '_' && !char.IsWhiteSpace(c))).Normalize();
}
