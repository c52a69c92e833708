using System.Buffers;

namespace Reactive.MySql.Values;

/// <summary>Collects rows into batches on the connection's read loop. It only copies, and holds no buffer between batches.</summary>
internal sealed class RowBatchBuilder
{
    // Most results are a few rows. One that outgrows the first buffers goes straight to the full ones.
    private const int FirstByteCapacity = 2 * 1024;
    private const int FirstRowCapacity = 64;
    private const int FullByteCapacity = 64 * 1024;
    private const int FullRowCapacity = 4 * 1024;

    /// <summary>Leaves room for the row that crosses the line.</summary>
    private const int FullByteCount = FullByteCapacity - 4 * 1024;

    private byte[] _bytes = [];
    private int[] _offsets = [];
    private int _length;

    public int Count { get; private set; }

    public bool IsFull => _length >= FullByteCount || Count >= FullRowCapacity - 1;

    public void Add(ReadOnlySpan<byte> row)
    {
        if (row.Length > _bytes.Length - _length)
            GrowBytes(checked(_length + row.Length));
        if (Count + 1 >= _offsets.Length)
            GrowOffsets();

        row.CopyTo(_bytes.AsSpan(_length));
        _length += row.Length;
        _offsets[++Count] = _length;
    }

    /// <summary>Hands over the rows added so far and starts again.</summary>
    /// <param name="columns">What the rows hold.</param>
    /// <param name="pooled">
    /// True to hand over the buffers for <see cref="RowBatch.Release"/>; false for a batch that is safe to keep.
    /// </param>
    public RowBatch Build(ColumnSet columns, bool pooled)
    {
        if (Count == 0)
            return new(columns, [], [0], 0, pooled: false);

        RowBatch batch;
        if (pooled)
        {
            batch = new(columns, _bytes, _offsets, Count, pooled: true);
            (_bytes, _offsets) = ([], []);
        }
        else
        {
            bool ownsExactBuffer = _length == _bytes.Length && _length > RowBatch.MaxPooledLength;
            batch = new(columns, ownsExactBuffer ? _bytes : _bytes[.._length], _offsets[..(Count + 1)], Count, pooled: false);
        }

        Clear();
        return batch;
    }

    public void Clear()
    {
        ReplaceBytes([]);
        ReplaceOffsets([]);
        _length = 0;
        Count = 0;
    }

    private void GrowBytes(int needed)
    {
        // A builder that is filled past IsFull doubles, so that it does not copy everything for each row.
        int capacity = IsFull ? Math.Max(needed, (int)Math.Min(2L * _length, Array.MaxLength))
            : needed <= FirstByteCapacity ? FirstByteCapacity
            : Math.Max(needed, FullByteCapacity);
        byte[] larger = capacity <= RowBatch.MaxPooledLength
            ? ArrayPool<byte>.Shared.Rent(capacity)
            : GC.AllocateUninitializedArray<byte>(capacity);
        _bytes.AsSpan(0, _length).CopyTo(larger);
        ReplaceBytes(larger);
    }

    private void GrowOffsets()
    {
        int[] larger = ArrayPool<int>.Shared.Rent(Count == 0 ? FirstRowCapacity : Math.Max(FullRowCapacity, 2 * _offsets.Length));
        larger[0] = 0;
        _offsets.CopyTo(larger, 0);
        ReplaceOffsets(larger);
    }

    private void ReplaceBytes(byte[] replacement)
    {
        if (_bytes.Length is > 0 and <= RowBatch.MaxPooledLength)
            ArrayPool<byte>.Shared.Return(_bytes);
        _bytes = replacement;
    }

    private void ReplaceOffsets(int[] replacement)
    {
        if (_offsets.Length > 0)
            ArrayPool<int>.Shared.Return(_offsets);
        _offsets = replacement;
    }
}
