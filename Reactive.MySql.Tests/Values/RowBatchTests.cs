using System.Globalization;
using System.Text.Json;
using CsCheck;
using Reactive.MySql.Values;
using static Reactive.MySql.Tests.Values.WireRows;

namespace Reactive.MySql.Tests.Values;

[TestClass, TestCategory("Unit")]
public class RowBatchTests
{
    private static readonly ColumnSet OneText = new([MySqlColumn.FromClassic(TextColumn(), RowFormat.Text, Context)], RowFormat.Text);

    [TestMethod]
    [DataRow(false)]
    [DataRow(true)]
    public void Rows_of_any_size_come_out_as_they_went_in(bool pooled)
    {
        var builder = new RowBatchBuilder();
        Gen.OneOf(Gen.Int[0, 20].Array[0, 5000], Gen.Int[0, 1_200_000].Array[1, 3]).Sample(
            lengths =>
            {
                byte[][] rows = [.. lengths.Select((length, i) => Enumerable.Repeat((byte)i, length).ToArray())];
                Array.ForEach(rows, row => builder.Add(row));
                RowBatch batch = builder.Build(OneText, pooled);
                bool same = batch.Count == rows.Length && batch.ByteCount == lengths.Sum()
                    && Enumerable.Range(0, rows.Length).All(i => batch.GetRowBytes(i).SequenceEqual(rows[i]));
                batch.Release();
                return same && builder.Count == 0;
            },
            iter: 40,
            threads: 1);
    }

    [TestMethod]
    [DataRow(1)]
    [DataRow(1000)]
    public void A_full_batch_stays_off_the_large_object_heap(int rowLength)
    {
        var builder = new RowBatchBuilder();
        while (!builder.IsFull)
            builder.Add(new byte[rowLength]);

        RowBatch batch = builder.Build(OneText, pooled: false);

        batch.ByteCount.Should().BeLessThanOrEqualTo(64 * 1024);
        (batch.Count * sizeof(int)).Should().BeLessThanOrEqualTo(64 * 1024);
    }

    [TestMethod]
    public void Only_a_pooled_batch_ends_with_its_release_and_nothing_read_from_it_does()
    {
        RowBatch kept = Batch(RowFormat.Text, [TextColumn()], [TextBytes("[1]")]);
        RowBatch pooled = Batch(RowFormat.Text, [TextColumn()], [TextBytes("[1]")], pooled: true);
        (Stream stream, JsonDocument json, Row row) = (pooled[0].GetStream(0), pooled[0].As<JsonDocument>(), pooled[0].As<Row>());

        kept.Release();
        pooled.Release();
        pooled.Release();
        Batch(RowFormat.Text, [TextColumn()], [TextBytes("xxx")], pooled: true).Release();

        new StreamReader(kept[0].GetStream("V")).ReadToEnd().Should().Be("[1]");
        new StreamReader(stream).ReadToEnd().Should().Be("[1]");
        json.RootElement.GetRawText().Should().Be("[1]");
        row.HasSameBytes(kept[0]).Should().BeTrue();
        pooled[0].Invoking(released => released[0]).Should().Throw<ObjectDisposedException>();
    }

    [TestMethod]
    public void Wide_rows_read_in_any_order_from_many_threads()
    {
        const int Width = 70, Height = 100;
        static long? Expected(int row, int column) => (row + column) % 7 == 0 ? null : (row * 1000L) + column;
        RowBatch batch = RowBatch.FromValues(
            [.. Enumerable.Range(0, Width).Select(column => $"c{column}")],
            Enumerable.Range(0, Height).Select(
                row => Enumerable.Range(0, Width).Select(column => (object?)Expected(row, column)).ToArray()),
            Context);

        Gen.Select(Gen.Int[0, Height - 1], Gen.Int[0, Width - 1], Gen.Bool).Sample(
            (row, column, upper) =>
                batch[row].Get<long?>($"{(upper ? 'C' : 'c')}{column}") == Expected(row, column), iter: 3000, threads: 4);
    }

    [TestMethod]
    public void Random_bytes_give_a_value_or_a_declared_exception()
    {
        byte[] types = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 16, 242, 245, 246, 247, 248, 252, 253, 255];
        Gen<byte[]> cells = Gen.OneOf(Gen.Byte, Gen.Byte[0, 12], Gen.Char["0129-.: e"].Select(c => (byte)c)).Array[0, 14];
        Gen.Select(Gen.Int[0, 2], Gen.Int[0, types.Length - 1].Select(i => types[i]), cells, Gen.Bool).Sample(
            (format, type, cell, framed) =>
            {
                byte[] start = !framed ? [] : (RowFormat)format switch { RowFormat.Binary => [0, 0], RowFormat.X => [0x0A], _ => [] };
                Row row = Batch((RowFormat)format, [Column(type)], [[.. start, .. framed ? Prefixed(cell) : cell]])[0];
                Func<object?>[] reads =
                    [() => row[0], () => row.Get<string>(0), () => row.Get<long>(0), () => row.Get<byte[]>(0), () =>
                        row.As<ValueTuple<object>>()];
                foreach (Func<object?> read in reads)
                {
                    try
                    {
                        read();
                    }
                    catch (Exception error)
                    {
                        (error is MySqlProtocolException or InvalidCastException).Should().BeTrue("{0} is not declared", error);
                    }
                }
            },
            iter: 5000);
    }

    [TestMethod]
    public void A_row_cut_at_any_byte_is_a_protocol_error()
    {
        byte[] whole = TextBytes("1", new string('x', 300));
        for (int length = 0; length < whole.Length; length++)
        {
            Row row = Batch(RowFormat.Text, [Column(TypeCodes.Long), TextColumn()], [whole[..length]])[0];
            Assert.ThrowsExactly<MySqlProtocolException>(() => row[1]);
            Assert.ThrowsExactly<MySqlProtocolException>(() => row.As<(int, string)>());
        }
    }

    [TestMethod]
    public void A_wrong_name_or_position_lists_the_columns()
    {
        Row row = RowBatch.FromValues(["id", "name"], [[1, "Ada"]], Context)[0];

        row.Invoking(r => r["nome"]).Should().Throw<ArgumentException>().WithMessage("*'nome'*id, name*");
        row.Invoking(r => r[2]).Should().Throw<ArgumentOutOfRangeException>().WithMessage("*id, name*");
        default(Row).Invoking(r => r[0]).Should().Throw<InvalidOperationException>();
    }

    [TestMethod]
    public void A_row_prints_its_names_and_values() =>
        RowBatch.FromValues(["id", "name", "photo", "age"], [[1.5m, "A\nB", new byte[] { 1, 255 }, null]], Context)[0].ToString()
            .Should().Be("{ id = 1.5, name = \"A\\nB\", photo = 0x01FF, age = NULL }");

    [TestMethod]
    public void Made_up_rows_read_back_as_given()
    {
        object?[] values =
        [
            null, true, 1, (byte)2, ulong.MaxValue, 0.1f, double.NaN, 1.50m, MySqlDecimal.Parse(new string('9', 65)),
            "é😀", 'c', DayOfWeek.Friday, new DateOnly(2024, 2, 29), new DateTime(2024, 2, 29, 1, 2, 3, 4, 5),
            new DateTimeOffset(2024, 2, 29, 1, 2, 3, TimeSpan.FromHours(2)),
            new TimeOnly(1, 2, 3), TimeSpan.FromHours(-100), Guid.NewGuid(), new byte[] { 0, 255 }, new[] { 1f, 2f },
            new MySqlGeometry(4326, [1, 1, 0, 0, 0]),
        ];
        Row row = RowBatch.FromValues([.. values.Select((_, i) => i.ToString(CultureInfo.InvariantCulture))], [values], Context)[0];

        for (int i = 0; i < values.Length; i++)
        {
            row[i].Should().BeEquivalentTo(values[i], options => options.RespectingRuntimeTypes());
            (row[i]?.GetType()).Should().Be(values[i]?.GetType());
        }
    }

    [TestMethod]
    public void Made_up_rows_must_be_a_table()
    {
        FluentActions.Invoking(() => RowBatch.FromValues(["a"], [[1, 2]], Context))
            .Should().Throw<ArgumentException>().WithMessage("*2 values*1 column*");
        FluentActions.Invoking(() => RowBatch.FromValues(["a"], [[1], ["x"]], Context))
            .Should().Throw<ArgumentException>().WithMessage("*Int32 and String*");
    }
}
