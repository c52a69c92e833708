using System.Text;
using Reactive.MySql.Values;

namespace Reactive.MySql.Tests.Values;

/// <summary>Makes rows from bytes, without a server.</summary>
internal static class WireRows
{
    public static readonly ValueContext Context = new(new MySqlOptions());

    public static ColumnDefinition Column(
        byte type, ushort flags = 0, uint length = 0, byte decimals = 0, int collation = 63, string name = "v") =>
        new("db", "t", "t", name, name, collation, length, type, flags, decimals);

    public static ColumnDefinition TextColumn(string name = "v") => Column(TypeCodes.VarString, collation: 45, name: name);

    public static RowBatch Batch(
        RowFormat format, ColumnDefinition[] columns, byte[][] rows, ValueContext? context = null, bool pooled = false)
    {
        var builder = new RowBatchBuilder();
        Array.ForEach(rows, row => builder.Add(row));
        return builder.Build(
            new([.. columns.Select(column => MySqlColumn.FromClassic(column, format, context ?? Context))], format), pooled);
    }

    public static byte[] TextBytes(params string?[] cells) =>
        [.. cells.SelectMany(cell => cell is null ? [0xFB] : Prefixed(Encoding.UTF8.GetBytes(cell)))];

    public static Row Text(ColumnDefinition column, string? cell, ValueContext? context = null) =>
        Batch(RowFormat.Text, [column], [TextBytes(cell)], context)[0];

    public static Row Binary(ColumnDefinition column, byte[] cell, ValueContext? context = null) =>
        Batch(RowFormat.Binary, [column], [[0, 0, .. cell]], context)[0];

    public static Row X(int type, string hex, uint length = 0, uint flags = 0, uint content = 0, int collation = 0)
    {
        byte[] cell = Convert.FromHexString(hex.Replace(" ", ""));
        MySqlColumn column = MySqlColumn.FromX(new("db", "t", "t", "v", "v", type, collation, 0, length, flags, content), Context);
        byte[] row = [0x0A, .. Varint((ulong)cell.Length), .. cell];
        return new RowBatch(new([column], RowFormat.X), row, [0, row.Length], 1, pooled: false)[0];
    }

    public static byte[] Prefixed(byte[] cell) => cell.Length < 251
        ? [(byte)cell.Length, .. cell]
        : [0xFD, .. BitConverter.GetBytes(cell.Length)[..3], .. cell];

    public static byte[] Varint(ulong value) => value < 0x80 ? [(byte)value] : [(byte)(value | 0x80), .. Varint(value >> 7)];

    public static void ShouldRefuse<T>(this Row row, string message = "*") =>
        row.Invoking(r => r.Get<T>(0)).Should().Throw<InvalidCastException>().WithMessage(message);
}
