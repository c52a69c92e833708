using System.Buffers.Binary;
using Reactive.MySql.Changes.Live.Plans;
using Reactive.MySql.Protocol;
using Reactive.MySql.Protocol.Classic;
using Reactive.MySql.Values;
using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql.Changes.Live;

/// <summary>Takes cells out of rows without changing them, to send them back to the server or to make other rows of them.</summary>
internal static class Cells
{
    private const byte TextNull = 0xFB;

    /// <summary>A value that binds as the cell's own.</summary>
    /// <exception cref="InvalidCastException">There is none, as for a zero date.</exception>
    public static object? ToValue(Row row, int at) => !TryGetRaw(row, at, out ReadOnlySpan<byte> cell) ? null : row.Columns[at] switch
    {
        { Kind: ValueKind.Integer, IsUnsigned: false } => row.Get<long>(at),
        { Kind: ValueKind.Integer or ValueKind.Bit } => row.Get<ulong>(at),
        { Kind: ValueKind.Decimal } => row.Get<MySqlDecimal>(at),
        { Kind: ValueKind.Single } => row.Get<float>(at),
        { Kind: ValueKind.Double } => row.Get<double>(at),
        { Kind: ValueKind.Date } when !cell.ContainsAnyExcept((byte)0) || cell.StartsWith("0000"u8) => throw new InvalidCastException(),
        { Kind: ValueKind.Date } => row.Get<DateTime>(at),
        { Kind: ValueKind.Time } => row.Get<TimeSpan>(at),
        { Kind: ValueKind.Text, PaddedLength: > 0 } => row.Get<string>(at).TrimEnd(' '),
        { Kind: ValueKind.Text } => row.Get<string>(at),
        _ => cell.ToArray(),
    };

    /// <summary>Gives a cell as it was sent, whatever the options would make of it; false for NULL.</summary>
    public static bool TryGetRaw(Row row, int ordinal, out ReadOnlySpan<byte> cell)
    {
        if (row.TryGetBytes(ordinal, out cell))
            return true;
        if (!row.Columns[ordinal].ZeroDateIsNull)
            return false;

        var cursor = new RowCursor(row.Bytes, row.Columns[0].Format, row.FieldCount);
        for (int i = 0; i < ordinal; i++)
            cursor.Next(row.Columns[i].Framing, i, out _);
        return cursor.Next(row.Columns[ordinal].Framing, ordinal, out cell);
    }

    public static bool AreSame(Row left, int leftOrdinal, Row right, int rightOrdinal) =>
        TryGetRaw(left, leftOrdinal, out ReadOnlySpan<byte> a) == TryGetRaw(right, rightOrdinal, out ReadOnlySpan<byte> b)
            && a.SequenceEqual(b);

    /// <summary>A row of these columns with a copy of each cell that <paramref name="source"/> points to.</summary>
    /// <exception cref="CannotMaintainException">A cell is of another type than its column.</exception>
    public static Row Compose(ColumnSet columns, Func<int, (Row Row, int Ordinal)> source)
    {
        var output = new OutputBuffer();
        bool isBinary = columns.Format == RowFormat.Binary;
        output.Append(isBinary ? RowCursor.GetBinaryHeaderLength(columns.Count) : 0).Clear();
        for (int i = 0; i < columns.Count; i++)
        {
            (Row row, int ordinal) = source(i);
            if (TryGetRaw(row, ordinal, out ReadOnlySpan<byte> cell))
                Write(cell, row.Columns[ordinal], columns[i], output);
            else if (isBinary)
                output.Written[1 + ((i + 2) >> 3)] |= (byte)(1 << ((i + 2) & 7));
            else
                output.WriteByte(TextNull);
        }

        Row composed = RowBatch.Single(columns, output.Written);
        output.Clear();
        return composed;
    }

    // The server sizes an integer or a floating-point number by how it came about, which differs between our statements.
    private static void Write(ReadOnlySpan<byte> cell, MySqlColumn from, MySqlColumn to, OutputBuffer output)
    {
        bool isSameKind = from.Kind == to.Kind || (from.Kind, to.Kind) is (ValueKind.Double, ValueKind.Single);
        if (!isSameKind || from.Format != to.Format
            || (from.Kind is ValueKind.Decimal or ValueKind.Date or ValueKind.Time && from.Scale != to.Scale))
            throw new CannotMaintainException($"The server gives {to.Name} another type when it computes that from part of the rows.");

        if (to.Framing is Framing.Text or Framing.Prefixed)
        {
            output.WriteLengthEncoded(cell);
        }
        else if (from.Kind != to.Kind)
        {
            BinaryPrimitives.WriteSingleLittleEndian(output.Append(sizeof(float)), (float)BinaryPrimitives.ReadDoubleLittleEndian(cell));
        }
        else
        {
            Span<byte> resized = output.Append((int)to.Framing);
            resized.Fill(!from.IsUnsigned && cell[^1] > sbyte.MaxValue ? byte.MaxValue : (byte)0);
            cell[..Math.Min(cell.Length, resized.Length)].CopyTo(resized);
        }
    }
}
