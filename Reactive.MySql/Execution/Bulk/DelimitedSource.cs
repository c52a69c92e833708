using System.Runtime.CompilerServices;
using Reactive.MySql.Protocol;
using Reactive.MySql.Values;

namespace Reactive.MySql.Execution.Bulk;

/// <summary>Makes the records of delimited text into the rows of a bulk insert.</summary>
internal sealed class DelimitedSource
{
    private readonly TableColumn?[] _fields;
    private readonly TableColumn[] _columns;
    private readonly string _nullText;
    private readonly MySqlGuidFormat _guidFormat;
    private readonly FileNumbers _numbers;
    private readonly FileDates _dates;
    private readonly SentRecords _sent;

    private DelimitedSource(TableColumn?[] fields, char separator, LoadOptions options, SessionState session)
    {
        _fields = fields;
        _columns = [.. fields.OfType<TableColumn>()];
        _nullText = options.NullText;
        _guidFormat = GuidLayout.Of(session.Values.Options);
        _numbers = new FileNumbers(options.Culture, separator);
        _dates = new FileDates(options, session.Server.ReadsTimeOffsets);
        _sent = new SentRecords(_columns);
    }

    public static async ValueTask<BulkSource<DelimitedReader>> OpenAsync(
        Stream stream, BulkTarget target, LoadOptions options, CancellationToken cancellationToken)
    {
        var reader = new DelimitedReader(stream, options);
        TableColumn?[] fields = await FileHeader.ReadAsync(reader, target.Columns, options, cancellationToken).ConfigureAwait(false);
        var source = new DelimitedSource(fields, reader.Separator, options, target.Session);
        return new(source._columns, ReadAsync(reader, cancellationToken), source.Write) { Records = source._sent };
    }

    private static async IAsyncEnumerable<DelimitedReader> ReadAsync(
        DelimitedReader reader, [EnumeratorCancellation] CancellationToken cancellationToken)
    {
        while (await reader.ReadAsync(cancellationToken).ConfigureAwait(false))
            yield return reader;
    }

    private void Write(DelimitedReader record, BulkRow row)
    {
        // Spreadsheets pad rows with empty fields.
        List<(string Text, bool IsQuoted)> fields = record.Fields;
        if (fields.Count < _fields.Length || fields.FindIndex(_fields.Length, static field => field.Text.Length > 0) >= 0)
        {
            throw record.Malformed(
                $"there are {fields.Count} field(s) for {_fields.Length} column(s), starting with {FileErrors.Quote(fields[0].Text)}. "
                + "Remove the line if it is no row. Otherwise check the Separator, and quote fields that hold it.");
        }

        string[] values = new string[_columns.Length];
        for (int field = 0, index = 0; field < _fields.Length; field++)
        {
            if (_fields[field] is not { } column)
                continue;

            values[index] = fields[field].Text;
            index++;
            AddOrExplain(record, column, fields[field].Text, fields[field].IsQuoted, row);
        }

        _sent.Add(record.Line, values);
    }

    private void AddOrExplain(DelimitedReader record, TableColumn column, string text, bool isQuoted, BulkRow row)
    {
        try
        {
            bool isNull = !isQuoted && (text == _nullText || (text.Length == 0 && column.IsNullable));
            row.Add(isNull ? null : Convert(column, text));
        }
        catch (UnreadableFieldException error)
        {
            throw record.Malformed($"column {column.Name} takes {error.Expected}, not {FileErrors.Quote(text.Trim())}. {error.Message}");
        }
        catch (ArgumentException error)
        {
            throw record.Malformed($"column {column.Name} cannot take {FileErrors.Quote(text)}. {(error.InnerException ?? error).Message}");
        }
    }

    private object? Convert(TableColumn column, string text)
    {
        if (column.Declaration is "binary(16)" or "varbinary(16)" && Guid.TryParse(text, out Guid guid))
            return GuidLayout.ToBytes(guid, _guidFormat);
        if (column.HoldsText || column.HoldsBytes)
            return text;

        return text.Trim() switch
        {
            "" => null,
            var word when column.HoldsIntegers && bool.TryParse(word, out bool flag) => flag,
            var digits when column.HoldsBits => ReadBits(digits),
            var digits when column.HoldsIntegers || column.Type == "year" => _numbers.ReadInteger(digits),
            var digits when column.HoldsNumbers => _numbers.ReadNumber(digits, KeepsThreeDigits(column)),
            var date when column.Type is "date" or "datetime" or "timestamp" => _dates.Read(date, isDateOnly: column.Type == "date"),
            var time when column.Type == "time" => _dates.ReadTime(time),
            var other => other,
        };
    }

    private static bool KeepsThreeDigits(TableColumn column) =>
        column.Declaration.AsSpan(column.Declaration.IndexOf(',') + 1) is not ['0' or '1' or '2', ')', ..];

    private ulong ReadBits(string text) => ulong.TryParse(_numbers.ReadInteger(text), out ulong bits)
        ? bits
        : throw new UnreadableFieldException("a whole number of at most 64 bits, from 0", "Correct the value.");
}
