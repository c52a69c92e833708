using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace Reactive.MySql.Values.Decoding;

/// <summary>Steps through the cells of a row. Each step is false for NULL.</summary>
/// <remarks>Everything here inlines and the rare cases are static, so that a compiled mapper keeps the cursor in registers.</remarks>
internal ref struct RowCursor
{
    private const byte TextNull = 0xFB;
    private const byte XFieldTag = 0x0A;

    private readonly ReadOnlySpan<byte> _row;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public RowCursor(ReadOnlySpan<byte> row, RowFormat format, int columnCount)
    {
        _row = row;
        if (format == RowFormat.Binary)
        {
            Position = GetBinaryHeaderLength(columnCount);
            if (row.Length < Position || row[0] != 0)
                ThrowMalformed();
        }
    }

    public int Position { get; set; }

    /// <summary>A zero byte, then the NULL bitmap, whose first two bits are unused.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int GetBinaryHeaderLength(int columnCount) => 1 + ((columnCount + 9) >> 3);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Next(Framing framing, int ordinal, out ReadOnlySpan<byte> cell) => framing switch
    {
        Framing.Text => NextText(out cell),
        Framing.Prefixed => NextPrefixed(ordinal, out cell),
        Framing.X or Framing.XTerminated => NextX(framing == Framing.XTerminated ? 1 : 0, out cell),
        _ => NextFixed(ordinal, (int)framing, out cell),
    };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool NextText(out ReadOnlySpan<byte> cell)
    {
        byte first = TakeByte();
        cell = first == TextNull ? default : TakeAfterPrefix(first);
        return first != TextNull;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool NextFixed(int ordinal, int width, out ReadOnlySpan<byte> cell)
    {
        cell = default;
        if (IsNullInBitmap(ordinal))
            return false;

        cell = Take(width);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool NextPrefixed(int ordinal, out ReadOnlySpan<byte> cell)
    {
        cell = default;
        if (IsNullInBitmap(ordinal))
            return false;

        cell = TakeAfterPrefix(TakeByte());
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool NextX(int terminatorLength, out ReadOnlySpan<byte> cell)
    {
        if (TakeByte() != XFieldTag)
            ThrowMalformed();

        int length = TakeByte();
        if (length >= 0x80)
            (length, Position) = ReadVarintLength(_row, Position - 1);

        cell = Take(length);
        if (length == 0)
            return false;

        cell = cell[..^terminatorLength];
        return true;
    }

    /// <summary>Checks that the last cell ended the row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void End()
    {
        if (Position != _row.Length)
            ThrowMalformed();
    }

    [DoesNotReturn]
    private static void ThrowMalformed() => throw new MySqlProtocolException("The server sent a row that does not match its columns.");

    private static (int Length, int Position) ReadLongLength(ReadOnlySpan<byte> row, int position, byte first)
    {
        int size = first switch { 0xFC => 2, 0xFD => 3, 0xFE => 8, _ => int.MaxValue };
        if (size > row.Length - position)
            ThrowMalformed();

        ulong length = 0;
        for (int i = size - 1; i >= 0; i--)
            length = (length << 8) | row[position + i];

        return (int.CreateSaturating(length), position + size);
    }

    private static (int Length, int Position) ReadVarintLength(ReadOnlySpan<byte> row, int position)
    {
        ulong length = Varint.Read(row, ref position);
        return (int.CreateSaturating(length), position);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly bool IsNullInBitmap(int ordinal) => (_row[1 + ((ordinal + 2) >> 3)] & (1 << ((ordinal + 2) & 7))) != 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<byte> TakeAfterPrefix(byte first)
    {
        int length = first;
        if (first >= TextNull)
            (length, Position) = ReadLongLength(_row, Position, first);

        return Take(length);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private byte TakeByte()
    {
        if ((uint)Position >= (uint)_row.Length)
            ThrowMalformed();

        return _row[Position++];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<byte> Take(int length)
    {
        if ((ulong)(uint)Position + (uint)length > (uint)_row.Length)
            ThrowMalformed();

        ReadOnlySpan<byte> taken = _row.Slice(Position, length);
        Position += length;
        return taken;
    }
}
