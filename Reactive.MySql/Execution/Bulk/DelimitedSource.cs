using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;

namespace Reactive.MySql.Execution.Bulk;

/// <summary>Makes the records of delimited text into the rows of a bulk insert.</summary>
internal static partial class DelimitedSource
{
    public static async ValueTask<BulkSource<DelimitedReader>> OpenAsync(
        Stream stream, List<TableColumn> table, LoadOptions options, CancellationToken cancellationToken)
    {
        var reader = new DelimitedReader(stream, options);
        if (options.HasHeader && !await reader.ReadHeaderAsync(cancellationToken).ConfigureAwait(false))
            throw reader.Malformed("the text is empty, without even a header.");

        IEnumerable<string> names = options.Columns ?? (options.HasHeader
            ? reader.Fields.Select(field => field.Text.Trim()).Reverse().SkipWhile(name => name.Length == 0).Reverse()
            : table.Where(column => !column.IsInvisible && !column.IsGenerated).Select(column => column.Name));
        TableColumn[] columns =
            ColumnMatcher.Match(table, names, "The first line must name the columns, unless you set Columns or HasHeader.");
        return new BulkSource<DelimitedReader>(
            columns, ReadAsync(reader, cancellationToken), (record, row) => Write(record, columns, options, row));
    }

    private static async IAsyncEnumerable<DelimitedReader> ReadAsync(
        DelimitedReader reader, [EnumeratorCancellation] CancellationToken cancellationToken)
    {
        while (await reader.ReadAsync(cancellationToken).ConfigureAwait(false))
            yield return reader;
    }

    private static void Write(DelimitedReader record, TableColumn[] columns, LoadOptions options, BulkRow row)
    {
        // Spreadsheets pad rows with empty fields.
        List<(string Text, bool IsQuoted)> fields = record.Fields;
        if (fields.Count < columns.Length || fields.FindIndex(columns.Length, static field => field.Text.Length > 0) >= 0)
            throw record.Malformed(
                $"there are {fields.Count} field(s) for {columns.Length} column(s). Check the Separator, and quote fields that hold it.");

        for (int i = 0; i < columns.Length; i++)
        {
            (TableColumn column, (string text, bool isQuoted)) = (columns[i], fields[i]);
            if (!isQuoted && (text == options.NullText || (text.Length == 0 && column.IsNullable)))
                row.Add<string?>(null);
            else if (column.HoldsText || column.HoldsBytes)
                row.Add(text);
            else
                AddTyped(record, column, text.Trim(), row);
        }
    }

    // The server reads 01/02/03 as a date in 2001 and rounds 1.234 into an integer, both without a warning.
    private static void AddTyped(DelimitedReader record, TableColumn column, string text, BulkRow row)
    {
        bool isInteger = column.HoldsIntegers;
        bool isDate = column.Type is "date" or "datetime" or "timestamp";
        string? expected = text.Length == 0 ? null
            : isInteger && !WholeNumber().IsMatch(text) ? "a whole number, such as 1234"
            : isDate && !StartsWithYear().IsMatch(text) ? "a date with the year first, such as 2024-01-31"
            : null;
        if (isInteger && bool.TryParse(text, out bool flag))
            row.Add(flag);
        else if (expected is not null)
            throw record.Malformed($"column {column.Name} takes {expected}, not '{text[..Math.Min(text.Length, 40)]}'.");
        else if (column.HoldsBits && ulong.TryParse(text, out ulong bits))
            row.Add(bits);
        else if (isDate && text is [_, _, _, _, '/' or '.', ..])
            row.Add(DateParts().Replace(text, "$1-$2-"));
        else
            row.Add(text.Length == 0 ? null : text);
    }

    [GeneratedRegex(@"^[-+]?[0-9]+(\.0{1,2})?$")]
    private static partial Regex WholeNumber();

    [GeneratedRegex("^([0-9]{4})[/.]([0-9]{1,2})[/.]")]
    private static partial Regex DateParts();

    [GeneratedRegex("^[0-9]{4}([-/.]|[0-9]{4})")]
    private static partial Regex StartsWithYear();
}
