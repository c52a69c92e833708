namespace Reactive.MySql.Values.Decoding;

/// <summary>Shows a row to a person, as in <c>{ id = 1, name = "Ada", photo = NULL }</c>.</summary>
internal static class RowDisplay
{
    private const int MaxValueLength = 100;

    public static string Format(Row row) =>
        $"{{ {string.Join(", ", row.Columns.Select((column, ordinal) => $"{column.Name} = {FormatValue(row, ordinal, column)}"))} }}";

    private static string FormatValue(Row row, int ordinal, MySqlColumn column)
    {
        if (!row.TryGetBytes(ordinal, out ReadOnlySpan<byte> cell))
            return "NULL";
        if (column.Kind == ValueKind.Bytes)
            return FormatBytes(cell);

        try
        {
            string text = TextConversions.ToString(cell, column);
            text = (text.Length > MaxValueLength ? text[..MaxValueLength] + "..." : text).ReplaceLineEndings("\\n");
            return column.Kind == ValueKind.Text ? $"\"{text}\"" : text;
        }
        catch (InvalidCastException)
        {
            return FormatBytes(cell);
        }
    }

    private static string FormatBytes(ReadOnlySpan<byte> bytes) =>
        bytes.Length > MaxValueLength / 2
            ? $"0x{Convert.ToHexString(bytes[..(MaxValueLength / 2)])}..."
            : $"0x{Convert.ToHexString(bytes)}";
}
