using System.Buffers;
using System.Runtime.CompilerServices;
using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql.Values;

/// <summary>Rows that arrived together, still as they were on the wire. Immutable, and thread-safe until released.</summary>
/// <param name="columns">What the rows hold.</param>
/// <param name="bytes">The rows, back to back.</param>
/// <param name="offsets">Where each row starts, and then where the last one ends.</param>
/// <param name="count">The number of rows.</param>
/// <param name="pooled">Whether the arrays go back to their pool.</param>
internal sealed class RowBatch(ColumnSet columns, byte[] bytes, int[] offsets, int count, bool pooled)
{
    /// <summary>Longer buffers are left to the garbage collector, so that the pool does not hold on to one huge row.</summary>
    public const int MaxPooledLength = 1024 * 1024;

    /// <summary>Stepping over this many cells costs less than indexing them.</summary>
    private const int MostCellsToWalk = 8;

    private int[]? _offsets = offsets;
    private CellIndex? _cellIndex;

    public ColumnSet Columns => columns;

    public int Count => count;

    public int ByteCount { get; } = offsets[count];

    public Row this[int index] => (uint)index < (uint)count ? new(this, index) : throw new ArgumentOutOfRangeException(nameof(index));

    /// <inheritdoc cref="MadeUpRows.Build"/>
    public static RowBatch FromValues(IReadOnlyList<string> names, IEnumerable<object?[]> rows, ValueContext context) =>
        MadeUpRows.Build(names, rows, context);

    /// <summary>A row with its own copy of these bytes.</summary>
    public static Row Single(ColumnSet columns, ReadOnlySpan<byte> row) =>
        new RowBatch(columns, row.ToArray(), [0, row.Length], 1, pooled: false)[0];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> GetRowBytes(int index)
    {
        int[]? starts = _offsets;
        ObjectDisposedException.ThrowIf(starts is null, this);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)index, (uint)count, nameof(index));
        int start = starts[index];
        return new(bytes, start, starts[index + 1] - start);
    }

    /// <summary>Gives a cell without its framing; false for NULL.</summary>
    public bool TryGetCell(int index, int ordinal, out ReadOnlySpan<byte> cell)
    {
        MySqlColumn[] all = columns.Items;
        if ((uint)ordinal >= (uint)all.Length)
            throw new ArgumentOutOfRangeException(
                nameof(ordinal), ordinal, $"The row has {all.Length} columns, counted from 0: {columns}.");

        var cursor = new RowCursor(GetRowBytes(index), columns.Format, all.Length);
        if (ordinal > MostCellsToWalk)
        {
            cursor.Position = (_cellIndex ??= new(this)).GetPosition(index, ordinal);
        }
        else
        {
            for (int i = 0; i < ordinal; i++)
                cursor.Next(all[i].Framing, i, out _);
        }

        return cursor.Next(all[ordinal].Framing, ordinal, out cell) && !DateConversions.ReadsAsNull(cell, all[ordinal]);
    }

    /// <summary>Streams a value, in place if it lies in this batch and the batch stays valid.</summary>
    public Stream OpenStream(ReadOnlySpan<byte> value) => !pooled && bytes.AsSpan().Overlaps(value, out int start)
        ? new MemoryStream(bytes, start, value.Length, writable: false)
        : new MemoryStream(value.ToArray(), writable: false);

    /// <summary>A row that outlives this batch.</summary>
    public Row Detach(int index) => pooled ? Single(columns, GetRowBytes(index)) : this[index];

    /// <summary>Returns the buffers of a pooled batch, once. Other batches stay readable.</summary>
    public void Release()
    {
        if (!pooled || Interlocked.Exchange(ref _offsets, null) is not { } rented)
            return;

        ArrayPool<int>.Shared.Return(rented);
        if (bytes.Length <= MaxPooledLength)
            ArrayPool<byte>.Shared.Return(bytes);
    }
}
