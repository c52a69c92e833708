using Reactive.MySql.Execution;
using Reactive.MySql.Execution.Bulk;

namespace Reactive.MySql.Data.Commands;

/// <summary>Where each column of a <see cref="MySqlBulkCopy"/>'s source goes, and what the server computes from them.</summary>
internal static class CopyPlan
{
    private const string Remedy = "Give each column to copy an entry in ColumnMappings.";

    public static TableColumn[] Destinations(
        IList<MySqlBulkCopyColumnMapping> mappings, List<TableColumn> table, int width, MySqlOptions options)
    {
        if (mappings.Count == 0)
        {
            TableColumn[] visible = [.. table.Where(column => !column.IsInvisible).Take(width)];
            return visible.Length < width
                ? throw new InvalidOperationException($"The source has {width} columns, and the table only {visible.Length}. {Remedy}")
                : ColumnMatcher.Match(table, visible.Select(column => column.Name), Remedy);
        }

        if (mappings.Any(mapping => string.IsNullOrEmpty(mapping.DestinationColumn)))
            throw StyledErrors.For(Misuse.NoDestination, options, $"A mapping has no DestinationColumn. {Remedy}");

        TableColumn[] columns = [.. mappings.Select(mapping => Destination(mapping.DestinationColumn, table))];
        return ColumnMatcher.FindRepeated(columns.Where(column => !column.IsVariable)) is { } repeated
            ? throw new ArgumentException($"The column '{repeated}' is named twice. {Remedy}")
            : columns;
    }

    /// <summary>Null if no mapping has an expression or a variable.</summary>
    public static BulkAssignments? Assignments(IList<MySqlBulkCopyColumnMapping> mappings, List<TableColumn> table, TableColumn[] fields)
    {
        string[] expressions = [.. mappings.Select(mapping => mapping.Expression).Where(text => !string.IsNullOrWhiteSpace(text))!];
        if (expressions.Length == 0)
            return Array.Exists(fields, field => field.IsVariable) ? new BulkAssignments([], []) : null;

        IEnumerable<string> names = expressions.SelectMany(expression => LoadTargets.AssignedBy(expression)
            ?? throw new InvalidOperationException("A mapping's Expression must assign to a column, as in total = @cents / 100."));
        TableColumn[] assigned = ColumnMatcher.Match(table, names, "Correct the Expression.");

        // The driver decodes such a field itself, and an expression that does so too would store NULL.
        return assigned.Intersect(fields).FirstOrDefault(column => column.HoldsBytes || column.HoldsBits) is { } twice
            ? throw new InvalidOperationException(
                $"The binary column '{twice.Name}' is both a DestinationColumn and set by an Expression. "
                + "Remove the Expression, or send the value to a variable such as @value.")
            : new BulkAssignments(assigned, [.. expressions.Select(expression => Sql.Raw($"{expression}\n"))]);
    }

    private static TableColumn Destination(string name, List<TableColumn> table) =>
        LoadTargets.IsVariable(name) && !table.Exists(column => column.IsNamed(name))
            ? TableColumn.Variable(name)
            : ColumnMatcher.Match(table, [name], Remedy)[0];
}
