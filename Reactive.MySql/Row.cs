using System.Diagnostics.CodeAnalysis;
using System.Text.Json.Serialization;
using Reactive.MySql.Values;
using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql;

/// <summary>One row of a result. It decodes a value when asked, and is safe to keep and to share between threads.</summary>
/// <remarks>
/// A row that is kept also keeps the rows that arrived with it, about 64 KiB. Map it with <see cref="As{T}"/> to keep less.
/// </remarks>
[JsonConverter(typeof(MySqlJsonConverter))]
public readonly struct Row
{
    private readonly RowBatch? _batch;
    private readonly int _index;

    internal Row(RowBatch batch, int index)
    {
        _batch = batch;
        _index = index;
    }

    /// <summary>The columns of the result.</summary>
    public IReadOnlyList<MySqlColumn> Columns => Batch.Columns.Columns;

    /// <summary>The number of columns.</summary>
    public int FieldCount => Batch.Columns.Count;

    internal ColumnSet ColumnSet => Batch.Columns;

    /// <summary>The whole row as it was on the wire.</summary>
    internal ReadOnlySpan<byte> Bytes => Batch.GetRowBytes(_index);

    private RowBatch Batch =>
        _batch ?? throw new InvalidOperationException("This is default(Row), which no query returned: it has no values.");

    /// <summary>The value as the column's <see cref="MySqlColumn.FieldType"/>, or null.</summary>
    public object? this[int ordinal] => Get<object?>(ordinal);

    /// <inheritdoc cref="this[int]"/>
    public object? this[string name] => Get<object?>(name);

    /// <summary>Makes a row for a test, without a server: <c>Row.Create(("id", 1), ("name", "Ada"))</c>.</summary>
    /// <exception cref="ArgumentException">A value cannot be bound.</exception>
    public static Row Create(params (string Name, object? Value)[] values) => Create(new MySqlOptions(), values);

    /// <summary>Makes a row for a test that is written and read with the converters and other settings of these options.</summary>
    /// <exception cref="ArgumentException">A value cannot be bound.</exception>
    public static Row Create(MySqlOptions options, params (string Name, object? Value)[] values)
    {
        ArgumentNullException.ThrowIfNull(options);
        ArgumentNullException.ThrowIfNull(values);
        string[] names = Array.ConvertAll(values, value => value.Name ?? "");
        return RowBatch.FromValues(names, [Array.ConvertAll(values, value => value.Value)], new ValueContext(options))[0];
    }

    /// <summary>Reads the value at a position, counted from 0. NULL gives null where <typeparamref name="T"/> can hold it.</summary>
    /// <exception cref="InvalidCastException">The value does not fit <typeparamref name="T"/>.</exception>
    public T Get<T>(int ordinal)
    {
        bool present = TryGetBytes(ordinal, out ReadOnlySpan<byte> cell);
        MySqlColumn column = _batch!.Columns[ordinal];
        if (present)
            return Converter<T>.Convert(cell, column);

        return Converter<T>.AcceptsNull ? default! : throw Misfit.Null(column, typeof(T));
    }

    /// <summary>Reads the first column with this name, in any letter case. In a join, <c>c.id</c> names the table too.</summary>
    /// <exception cref="InvalidCastException">The value does not fit <typeparamref name="T"/>.</exception>
    public T Get<T>(string name) => Get<T>(Batch.Columns.GetOrdinal(name));

    /// <summary>Whether the value is NULL.</summary>
    public bool IsNull(int ordinal) => !TryGetBytes(ordinal, out _);

    /// <inheritdoc cref="IsNull(int)"/>
    public bool IsNull(string name) => IsNull(Batch.Columns.GetOrdinal(name));

    /// <summary>Opens a read-only stream over a binary or text value.</summary>
    /// <exception cref="InvalidCastException">The value is NULL, or neither bytes nor text.</exception>
    public Stream GetStream(int ordinal)
    {
        bool present = TryGetBytes(ordinal, out ReadOnlySpan<byte> cell);
        MySqlColumn column = Batch.Columns[ordinal];
        return present
            ? Batch.OpenStream(BytesConversions.ToSpan(cell, column, typeof(Stream)))
            : throw Misfit.Null(column, typeof(Stream));
    }

    /// <inheritdoc cref="GetStream(int)"/>
    public Stream GetStream(string name) => GetStream(Batch.Columns.GetOrdinal(name));

    /// <summary>Maps the row to a record, class, struct, tuple or single value, as <c>Query&lt;T&gt;</c> does.</summary>
    public T As<[DynamicallyAccessedMembers(RowMapper.Members)] T>() => RowMapper<T>.For(Batch.Columns).Map(Batch, _index);

    /// <summary>The names and values, with long values cut short.</summary>
    public override string ToString() => _batch is null ? "{ }" : RowDisplay.Format(this);

    /// <summary>A batch that holds this row alone.</summary>
    internal RowBatch ToBatch() => RowBatch.Single(Batch.Columns, Bytes).Batch;

    /// <summary>Gives a cell without its framing; false for NULL.</summary>
    internal bool TryGetBytes(int ordinal, out ReadOnlySpan<byte> cell) => Batch.TryGetCell(_index, ordinal, out cell);

    /// <summary>Compares two rows of the same query without decoding them.</summary>
    internal bool HasSameBytes(Row other) => Batch.Columns.Format == other.Batch.Columns.Format && Bytes.SequenceEqual(other.Bytes);
}
