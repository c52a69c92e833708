using System.Buffers;

namespace Reactive.MySql.Protocol;

/// <summary>A growing run of bytes in pooled memory, which can be patched and cut back. It holds no memory while empty.</summary>
internal sealed class OutputBuffer : IBufferWriter<byte>
{
    // The shared pool would keep a larger array alive long after the one large message that needed it.
    private const int LargestPooled = 4 * 1024 * 1024;

    private byte[] _bytes = [];
    private int _committed;

    public int Length { get; private set; }

    public Span<byte> Written => _bytes.AsSpan(0, Length);

    public ReadOnlyMemory<byte> WrittenMemory => _bytes.AsMemory(0, Length);

    public void Advance(int count) => Length += count;

    public Memory<byte> GetMemory(int sizeHint = 0)
    {
        Reserve(sizeHint);
        return _bytes.AsMemory(Length);
    }

    public Span<byte> GetSpan(int sizeHint = 0)
    {
        Reserve(sizeHint);
        return _bytes.AsSpan(Length);
    }

    /// <summary>Appends <paramref name="count"/> bytes for the caller to fill before it appends anything else.</summary>
    public Span<byte> Append(int count)
    {
        Span<byte> span = GetSpan(count)[..count];
        Length += count;
        return span;
    }

    public void Append(ReadOnlySpan<byte> bytes) => bytes.CopyTo(Append(bytes.Length));

    public void Truncate(int length) => Length = length;

    /// <summary>Marks everything so far as whole messages.</summary>
    public void Commit() => _committed = Length;

    /// <summary>Drops a message that could not be finished.</summary>
    public void DropUncommitted() => Length = _committed;

    public void Clear()
    {
        Replace([]);
        Length = _committed = 0;
    }

    private void Reserve(int count)
    {
        long needed = (long)Length + Math.Max(count, 1);
        if (needed <= _bytes.Length)
            return;
        if (needed > Array.MaxLength)
            throw Limits.RequestTooLarge(needed, Limits.MessageBytes, "max_allowed_packet");

        int size = (int)Math.Clamp(2L * _bytes.Length, Math.Max(needed, 4096), Array.MaxLength);
        byte[] larger = size <= LargestPooled ? ArrayPool<byte>.Shared.Rent(size) : GC.AllocateUninitializedArray<byte>(size);
        Written.CopyTo(larger);
        Replace(larger);
    }

    private void Replace(byte[] bytes)
    {
        if (_bytes.Length is > 0 and <= LargestPooled)
            ArrayPool<byte>.Shared.Return(_bytes);
        _bytes = bytes;
    }
}
