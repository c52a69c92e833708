using System.Globalization;
using CsCheck;
using MySqlConnector;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Reliability;

/// <summary>Random values, written on each protocol, read back equal on every protocol and through MySqlConnector.</summary>
[TestClass]
public sealed class ValueAgreementTests
{
    private const string Columns =
        "id INT PRIMARY KEY, whole BIGINT, large BIGINT UNSIGNED, money DECIMAL(28, 9), measure DOUBLE, words TEXT, bytes BLOB, moment DATETIME(6), day DATE, span TIME(6), "
        + "bits BIT(64), era YEAR, choice ENUM('a', 'é', 'c'), choices SET('a', 'b'), wide DECIMAL(65, 30), stamp TIMESTAMP(6), doc JSON, "
        + "coarse FLOAT";

    private static readonly Gen<string> Text = Gen.Int[0, 0x10FFFF].SelectMany(wide => Gen.Int[0, wide % 3 == 0 ? 0x10FFFF : 127])
        .Where(System.Text.Rune.IsValid).Select(char.ConvertFromUtf32).Array[0, 30].Select(string.Concat);

    private static readonly Gen<object[]> Row = Gen.Select(
        Gen.Long,
        Gen.ULong,
        Gen.Select(Gen.Long, Gen.Byte[0, 9], (digits, scale) => digits / (decimal)Math.Pow(10, scale)),
        Gen.Double.Where(double.IsNormal),
        Text,
        Gen.Byte.Array[0, 40],
        Gen.Long[0, DateTime.MaxValue.Ticks / 10].Select(microseconds => new DateTime(microseconds * 10)),
        Gen.Long[-3_020_399_000_000, 3_020_399_000_000].Select(microseconds => TimeSpan.FromTicks(microseconds * 10)),
        (whole, large, money, measure, words, bytes, moment, span) => new object[]
        {
            whole, large, money, measure, words, bytes, moment, DateOnly.FromDateTime(moment), span, ~large, 1901 + (int)(large % 255),
            "aéc"[(int)(large % 3)].ToString(), "a,b"[..(int)(large % 2 * 3)],
            MySqlDecimal.Parse(FormattableString.Invariant($"{whole | 1}{large % 1_000_000_000_000}.{large:D29}7")),
            new DateTime(1971, 1, 1).AddTicks(moment.Ticks / 2000 * 10), FormattableString.Invariant($"[{whole}, {large}]"),
            SixDigits(whole),
        });

    [TestMethod]
    public async Task Every_protocol_and_MySqlConnector_agree()
    {
        await using MySqlClient binary = await Target.Binary.ClientAsync(), text = await Target.Text.ClientAsync(), x = await Target.X.ClientAsync();
        MySqlClient[] clients = [binary, text, x];
        Sql table = await binary.TableAsync(Columns);
        var random = new PCG(0, (ulong)FaultPlan.Seed);
        object[][] rows = [.. Enumerable.Range(0, FaultPlan.IsLong ? 30_000 : 450).Select(id => (object[])[id, .. Row.Generate(random, null, out _)])];

        foreach (object[] row in rows)
            await clients[(int)row[0] % 3].ExecuteAsync($"INSERT INTO {table} VALUES ({row})");

        string[] expected = [.. rows.Select(Describe)];
        foreach (MySqlClient client in clients)
        {
            (await client.Query($"SELECT * FROM {table} ORDER BY id", row => Describe(
            [
                row.Get<int>(0), row.Get<long>(1), row.Get<ulong>(2), row.Get<decimal>(3), row.Get<double>(4), row.Get<string>(5), row.Get<byte[]>(6),
                row.Get<DateTime>(7), row.Get<DateOnly>(8), row.Get<TimeSpan>(9), row.Get<ulong>(10), row.Get<int>(11), row.Get<string>(12),
                row.Get<string>(13), row.Get<MySqlDecimal>(14), row.Get<DateTime>(15), row.Get<string>(16), row.Get<float>(17),
            ])).ToListAsync()).Should().Equal(expected, client.ToString());
        }

        await using var peer = new MySqlConnection((await Target.Binary.ServerAsync()).ConnectionString);
        await peer.OpenAsync();
        await using var command = new MySqlCommand($"SELECT * FROM {table} ORDER BY id", peer);
        await using MySqlDataReader reader = await command.ExecuteReaderAsync();
        List<string> theirs = [];
        while (await reader.ReadAsync())
            theirs.Add(Describe([.. Enumerable.Range(0, reader.FieldCount).Select(Read)]));
        theirs.Should().Equal(expected);

        object Read(int i) => i switch { 8 => reader.GetDateOnly(i), 14 => reader.GetMySqlDecimal(i).ToString(), _ => reader.GetValue(i) };
    }

    // The server writes no more than six digits of a FLOAT into a text row.
    private static float SixDigits(long seed) =>
        float.Parse(FormattableString.Invariant($"{seed % 1_000_000}e{seed / 1_000_000 % 31}"), CultureInfo.InvariantCulture);

    private static string Describe(object[] row) => string.Join(" | ", row.Select(value => value switch
    {
        byte[] bytes => Convert.ToHexString(bytes),
        DateTime moment => moment.ToString("O"),
        decimal money => FormattableString.Invariant($"{money:F9}"),
        _ => FormattableString.Invariant($"{value}"),
    }));
}
