namespace Reactive.MySql.Execution.Bulk;

/// <summary>Finds out which column each field of a file goes to.</summary>
internal static class FileHeader
{
    private const int MostTitleLines = 20;

    /// <summary>Reads up to and including the header.</summary>
    /// <returns>For each field its column, or null if it is to be ignored.</returns>
    public static async ValueTask<TableColumn?[]> ReadAsync(
        DelimitedReader reader, List<TableColumn> table, LoadOptions options, CancellationToken cancellationToken)
    {
        if (options.HasHeader)
        {
            bool found = await reader.ReadHeaderAsync(cancellationToken).ConfigureAwait(false);
            if (!found)
                throw reader.Malformed("the text is empty, without even a header.");
            if (options.Columns is null)
                return await SearchAsync(reader, table, options, cancellationToken).ConfigureAwait(false);
        }

        string[] names =
            [.. options.Columns ?? table.Where(column => !column.IsInvisible && !column.IsGenerated).Select(column => column.Name)];
        ColumnMatcher.Match(table, names.Where(name => !IsIgnored(name, options)), "Correct Columns, or list it in IgnoredColumns too.");
        return Match(names, table, options);
    }

    private static async ValueTask<TableColumn?[]> SearchAsync(
        DelimitedReader reader, List<TableColumn> table, LoadOptions options, CancellationToken cancellationToken)
    {
        List<(long Line, string[] Names, TableColumn?[] Columns)> passed = [];
        bool hasMore = true;
        while (hasMore && passed.Count <= MostTitleLines)
        {
            string[] names = [.. reader.Fields.Select(field => field.Text.Trim()).Reverse().SkipWhile(name => name.Length == 0).Reverse()];
            TableColumn?[] columns = Match(names, table, options);
            if (FindUnknown(names, columns, options) is null && columns.Any(column => column is not null))
            {
                RefuseRowsAbove(passed.Select(line => (line.Line, line.Names)), names.Length, reader.Line);
                return ColumnMatcher.FindRepeated(columns.OfType<TableColumn>()) is { } twice
                    ? throw reader.Malformed($"the header names column {twice} twice. Remove one, or name the fields in Columns.")
                    : columns;
            }

            passed.Add((reader.Line, names, columns));
            hasMore = await reader.ReadHeaderAsync(cancellationToken).ConfigureAwait(false);
        }

        (long line, string[] nearest, TableColumn?[] known) = passed.MaxBy(line => line.Columns.Count(column => column is not null));
        throw FileErrors.AtLine(line, FindUnknown(nearest, known, options) is { } unknown
            ? $"the table has no column {FileErrors.Quote(unknown)}; it has {string.Join(", ", table.Select(column => column.Name))}. "
                + "Correct the header, or list the name in IgnoredColumns. If the file has no header, set HasHeader to false."
            : "the header names no column to fill. Remove some from IgnoredColumns.");
    }

    // Sorting a sheet can move its header below some rows, which must not pass for titles.
    private static void RefuseRowsAbove(IEnumerable<(long Line, string[] Fields)> above, int width, long headerLine)
    {
        foreach ((long line, string[] fields) in above)
        {
            int filled = fields.Count(field => field.Length > 0);
            if (filled >= width || filled > Math.Max(2, width / 2))
            {
                throw FileErrors.AtLine(
                    line, $"{FileErrors.Quote(fields[0])} starts what looks like a row, above the header on line {headerLine:N0}. "
                    + "Move it below the header, or remove it.");
            }
        }
    }

    private static TableColumn?[] Match(string[] names, List<TableColumn> table, LoadOptions options) =>
        Array.ConvertAll(names, name => IsIgnored(name, options) ? null : ColumnMatcher.Find(table, name));

    private static string? FindUnknown(string[] names, TableColumn?[] columns, LoadOptions options) =>
        names.Where((name, index) => columns[index] is null && !IsIgnored(name, options)).FirstOrDefault();

    private static bool IsIgnored(string name, LoadOptions options) => options.IgnoredColumns.Any(other => ColumnMatcher.Same(other, name));
}
