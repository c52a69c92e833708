using Reactive.MySql.Execution;
using Reactive.MySql.Execution.Bulk;
using Reactive.MySql.Values;

namespace Reactive.MySql;

/// <summary>Takes the values of one row of a bulk insert, in the order of its columns.</summary>
public sealed class BulkRow
{
    private readonly TableColumn[] _columns;
    private readonly ColumnFitter[] _fitters;
    private readonly MySqlOptions _options;
    private BulkChunk? _chunk;
    private long _number;
    private int _count;

    internal BulkRow(TableColumn[] columns, MySqlOptions options, bool roundsToFit)
    {
        _columns = columns;
        _options = options;
        _fitters = Array.ConvertAll(columns, column => new ColumnFitter(column, options.GuidFormat, roundsToFit));
    }

    /// <summary>Adds the next value: anything that can be bound, except a stream.</summary>
    public BulkRow Add<T>(T value)
    {
        BulkChunk chunk = _chunk
            ?? throw new InvalidOperationException("A BulkRow can be used only during the call that it was passed to.");
        if (_count == _columns.Length)
            throw WrongCount("more");

        try
        {
            BoundValue bound = BoundValue.Capture(value).Resolve(_options);
            if (bound.Kind == BoundKind.Stream)
                throw new ArgumentException("A bulk insert takes no streams. Read it into a byte[] or a string.");
            chunk.Add(_count, _fitters[_count].Fit(bound));
        }
        catch (ArgumentException error)
        {
            throw new ArgumentException($"Row {_number:N0}, column {_columns[_count].Name}: {error.Message}", error);
        }

        _count++;
        return this;
    }

    internal void Write<T>(BulkChunk chunk, T item, Action<T, BulkRow> write)
    {
        (_chunk, _count) = (chunk, 0);
        _number++;
        write(item, this);
        _chunk = null;
        if (_count < _columns.Length)
            throw WrongCount("fewer");
        chunk.EndRow();
    }

    private ArgumentException WrongCount(string comparison) =>
        new(
            $"Row {_number:N0} has {comparison} values than the {_columns.Length} column(s): "
            + $"{string.Join(", ", _columns.Select(column => column.Name))}.");
}
