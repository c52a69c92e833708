using System.Collections.Concurrent;
using System.Globalization;
using System.Text.RegularExpressions;

namespace Reactive.MySql.Execution.Bulk;

/// <summary>A file's records that the server has yet to accept, so that an error can name the line and the value.</summary>
internal sealed partial class SentRecords(TableColumn[] columns)
{
    // A kept value takes many times the bytes of a short field.
    private const int MostValuesInChunk = 200_000;

    // One chunk is filled while the answer for the one before is read.
    private readonly ConcurrentQueue<(long Line, string[] Values)> _records = [];
    private long _accepted;

    public bool IsFull(int rowsInChunk) => (long)rowsInChunk * columns.Length >= MostValuesInChunk;

    public void Add(long line, string[] values) => _records.Enqueue((line, values));

    /// <summary>Forgets the records up to this count.</summary>
    public void Accept(long rows)
    {
        for (; _accepted < rows; _accepted++)
            _records.TryDequeue(out _);
    }

    /// <returns>Null if the server objects to no single value, as for a duplicate key.</returns>
    public InvalidDataException? Explain(MySqlBulkException refusal)
    {
        if (refusal.Warnings is not [var warning, ..] || ValueAtRow().Match(warning.Message) is not { Success: true } place)
            return null;

        int index = Array.FindIndex(columns, column => column.IsNamed(place.Groups["column"].Value));
        long row = long.Parse(place.Groups["row"].ValueSpan, CultureInfo.InvariantCulture);
        (long line, string[]? values) = _records.ElementAtOrDefault((int)Math.Min(row - _accepted - 1, int.MaxValue));
        if (index < 0 || values is null)
            return null;

        TableColumn column = columns[index];
        string remedy = warning.Level == "Note"
            ? "Correct the value, widen the column, or set AllowWarnings to let the server round it."
            : "Correct the value, or change the column.";
        string problem = $"column {column.Name} is {column.Declaration}, which cannot hold {FileErrors.Quote(values[index])}.";
        return FileErrors.AtLine(line, $"{problem} {remedy}", refusal);
    }

    // MariaDB may put the database and the table before the column.
    [GeneratedRegex("column (?:`[^`]*`\\.)*['`](?<column>[^'`]*)['`] at row (?<row>[0-9]{1,18})$", RegexOptions.RightToLeft)]
    private static partial Regex ValueAtRow();
}
