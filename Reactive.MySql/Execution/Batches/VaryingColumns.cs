using System.Text.RegularExpressions;

namespace Reactive.MySql.Execution.Batches;

/// <summary>
/// Finds the columns whose values may depend on the statement that a row travels in. The clock, for one, stands still during a statement.
/// </summary>
internal static partial class VaryingColumns
{
    /// <param name="columns">The table's columns.</param>
    /// <param name="isGiven">Whether every row has a value for a column.</param>
    /// <param name="updates">Whether the statement may update a row.</param>
    public static List<TableColumn> Find(List<TableColumn> columns, Predicate<TableColumn> isGiven, bool updates)
    {
        List<TableColumn> varying =
            columns.FindAll(column => (updates && column.ChangesOnUpdate) || (!HasSteadyDefault(column) && !isGiven(column)));
        return varying.Count == 0 ? varying : [.. varying, .. columns.Where(column => column.IsGenerated)];
    }

    // Without explicit_defaults_for_timestamp, a NULL for such a TIMESTAMP stands for the present time.
    private static bool HasSteadyDefault(TableColumn column) => column is not { Type: "timestamp", IsNullable: false }
        && (column.Default is not { } text || NewUuid().IsMatch(text) || (!column.HasComputedDefault && Constant().IsMatch(text)));

    // MariaDB and MySQL 5.7 do not mark a computed default, but spell it with parentheses, a quoted name or this word.
    [GeneratedRegex("^(?!CURRENT_TIMESTAMP)[^(`\"]*$", RegexOptions.IgnoreCase)]
    private static partial Regex Constant();

    // It is drawn for each row, however the rows travel.
    [GeneratedRegex(@"^(uuid\(\)|uuid_to_bin\(uuid\(\)(,\w+)?\))$")]
    private static partial Regex NewUuid();
}
