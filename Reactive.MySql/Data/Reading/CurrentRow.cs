using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Reactive.MySql.Values;
using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql.Data.Reading;

/// <summary>A reader's place in a batch. The cells of a row are located once, when the reader moves to it.</summary>
internal sealed class CurrentRow
{
    private (int Start, int Length)[] _cells = [];
    private MySqlColumn[] _columns = [];
    private RowBatch? _batch;
    private (int Row, int Ordinal, string? Value) _text;
    private int _index;
    private int _count;

    /// <summary>The number of cells that can be read, which is zero off a row; so one check serves both mistakes.</summary>
    private int _readable;

    public bool IsClosed { get; set; }

    public static string NoColumn(object column, ColumnSet columns) =>
        $"The result has no column '{column}'. Its columns, counted from 0, are: {columns}.";

    public static InvalidOperationException Closed() => new("The reader is closed.");

    /// <summary>Moves to the first of <paramref name="count"/> rows.</summary>
    public void Enter(RowBatch batch, int count)
    {
        (_batch, _columns, _index, _count) = (batch, batch.Columns.Items, -1, count);
        if (_cells.Length < _columns.Length)
            _cells = new (int, int)[_columns.Length];
        TryAdvance();
    }

    public void Leave() => (_batch, _count, _readable, _text) = (null, 0, 0, default);

    public bool TryAdvance()
    {
        _readable = 0;
        if (_index + 1 >= _count)
            return false;

        MySqlColumn[] columns = _columns;
        Span<(int, int)> cells = _cells.AsSpan(0, columns.Length);
        ReadOnlySpan<byte> row = _batch!.GetRowBytes(++_index);
        var cursor = new RowCursor(row, _batch.Columns.Format, columns.Length);
        for (int i = 0; i < columns.Length; i++)
        {
            cells[i] = cursor.Next(columns[i].Framing, i, out ReadOnlySpan<byte> cell) && !DateConversions.ReadsAsNull(cell, columns[i])
                ? ((int)Unsafe.ByteOffset(ref MemoryMarshal.GetReference(row), ref MemoryMarshal.GetReference(cell)), cell.Length)
                : (0, -1);
        }

        cursor.End();
        _readable = columns.Length;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsNull(int ordinal)
    {
        if ((uint)ordinal >= (uint)_readable)
            ThrowUnreadable(ordinal);
        return _cells[ordinal].Length < 0;
    }

    public void ThrowUnlessOnRow()
    {
        if (_readable == 0)
            ThrowUnreadable(0);
    }

    /// <summary>A cell that is not NULL, which is about to be read as <typeparamref name="T"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> Cell<T>(int ordinal, out MySqlColumn column)
    {
        if (IsNull(ordinal))
            ThrowNull(ordinal, typeof(T));
        (int start, int length) = _cells[ordinal];
        column = _columns[ordinal];
        return _batch!.GetRowBytes(_index).Slice(start, length);
    }

    public T Get<T>(int ordinal)
    {
        ReadOnlySpan<byte> cell = Cell<T>(ordinal, out MySqlColumn column);
        try
        {
            return Converter<T>.Convert(cell, column);
        }
        catch (InvalidCastException error) when (StyledErrors.Recasts(error, column))
        {
            throw StyledErrors.Recast(error, Nullable.GetUnderlyingType(typeof(T)) ?? typeof(T));
        }
    }

    /// <summary>A cell's text, kept so that reading it in parts decodes it once.</summary>
    public string GetText(int ordinal)
    {
        if (IsNull(ordinal) || _text.Value is null || (_text.Row, _text.Ordinal) != (_index, ordinal))
            _text = (_index, ordinal, Get<string>(ordinal));
        return _text.Value;
    }

    [DoesNotReturn]
    private void ThrowUnreadable(int ordinal) => throw (IsClosed ? Closed()
        : _readable == 0 ? new InvalidOperationException("The reader is not on a row. Read values only after Read has returned true.")
        : StyledErrors.For(Misuse.NoValueAt, _columns[0].Context.Options, NoColumn(ordinal, _batch!.Columns)));

    [DoesNotReturn]
    private void ThrowNull(int ordinal, Type type) =>
        throw Misfit.Value(_columns[ordinal], type, "the value is NULL. Check IsDBNull first.");
}
