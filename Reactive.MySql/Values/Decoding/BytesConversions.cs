using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace Reactive.MySql.Values.Decoding;

/// <summary>Cells as bytes, and as what bytes hold. Only <see cref="ToSpan"/> gives something that points into the row.</summary>
internal static class BytesConversions
{
    /// <summary>The bytes as a classic row has them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<byte> ToSpan(ReadOnlySpan<byte> cell, MySqlColumn column, Type target) =>
        column.Kind >= ValueKind.Text && column.Framing != Framing.X ? cell : Rebuild(cell, column, target);

    public static byte[] ToArray(ReadOnlySpan<byte> cell, MySqlColumn column) => ToSpan(cell, column, typeof(byte[])).ToArray();

    public static ReadOnlyMemory<byte> ToMemory(ReadOnlySpan<byte> cell, MySqlColumn column) => ToArray(cell, column);

    public static Stream ToStream(ReadOnlySpan<byte> cell, MySqlColumn column) =>
        new MemoryStream(ToSpan(cell, column, typeof(Stream)).ToArray(), writable: false);

    public static MySqlGeometry ToGeometry(ReadOnlySpan<byte> cell, MySqlColumn column) => column.Kind == ValueKind.Bytes
        ? MySqlGeometry.FromStored(cell) ?? throw Misfit.Content(column, typeof(MySqlGeometry), "an SRID followed by WKB")
        : throw Misfit.Types(column, typeof(MySqlGeometry));

    /// <summary>Takes any binary column, since MariaDB and the X Protocol do not mark a VECTOR, and a JSON array.</summary>
    public static float[] ToVector(ReadOnlySpan<byte> cell, MySqlColumn column)
    {
        if (JsonValues.CanBeIn(column))
            return (float[]?)JsonValues.Read(cell, column, typeof(float[])) ?? throw Misfit.Content(column, typeof(float[]), "an array");
        if (column.Kind != ValueKind.Bytes || column.Type == MySqlType.Geometry)
            throw Misfit.Types(column, typeof(float[]));
        if (cell.Length % sizeof(float) != 0)
            throw Misfit.Content(column, typeof(float[]), "a whole number of four-byte floats");

        float[] vector = new float[cell.Length / sizeof(float)];
        for (int i = 0; i < vector.Length; i++)
            vector[i] = BinaryPrimitives.ReadSingleLittleEndian(cell[(i * sizeof(float))..]);

        return vector;
    }

    public static ReadOnlyMemory<float> ToVectorMemory(ReadOnlySpan<byte> cell, MySqlColumn column) => ToVector(cell, column);

    private static byte[] Rebuild(ReadOnlySpan<byte> cell, MySqlColumn column, Type target)
    {
        if (column.Type == MySqlType.Set)
            return JoinMembers(cell, column);
        if (column.Kind != ValueKind.Bit)
            throw Misfit.Types(column, target);

        byte[] bits = new byte[sizeof(ulong)];
        BinaryPrimitives.WriteUInt64BigEndian(bits, NumberCells.ReadBits(cell, column));
        return bits[^(int)Math.Clamp((column.Length + 7) / 8, 1, sizeof(ulong))..];
    }

    // X sends each member of a SET behind its length, and a lone 1 for none.
    private static byte[] JoinMembers(ReadOnlySpan<byte> cell, MySqlColumn column)
    {
        if (cell is [1])
            return [];

        List<byte> joined = [];
        for (int position = 0; position < cell.Length;)
        {
            if (position > 0)
                joined.Add((byte)',');

            ulong length = Varint.Read(cell, ref position);
            if (length > (ulong)(cell.Length - position))
                throw Misfit.Malformed(column);

            joined.AddRange(cell.Slice(position, (int)length));
            position += (int)length;
        }

        return [.. joined];
    }
}
