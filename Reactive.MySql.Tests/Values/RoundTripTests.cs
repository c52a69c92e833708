using System.Globalization;
using System.Numerics;
using System.Text.Json;
using System.Text.Json.Nodes;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Values;

[TestClass]
public class RoundTripTests
{
    private static readonly string[] AwkwardTexts =
        ["", "'", "''", "\\", "\\'", "\"", "a\0b", "\r\n\t\u001A", "?", "%_", "/* -- #", "x' OR '1'='1", "表'", "表\\", "淺' OR 1 -- "];

    private enum Color
    {
        Red,
        Green,
    }

    [Flags]
    private enum Toppings
    {
        None = 0,
        Ham = 1,
        Olives = 4,
    }

    [TestMethod]
    [OnTargets]
    public async Task Every_type_is_stored_found_and_read_back_under_a_German_culture(Target target)
    {
        CultureInfo.CurrentCulture = new("de-DE");
        await using var db = await ValueSession.OpenAsync(target, "serverTimezone=%2B05:30");

        await Check("TINYINT", sbyte.MinValue, "-128");
        await Check("TINYINT UNSIGNED", byte.MaxValue, "255");
        await Check("SMALLINT", short.MinValue, "-32768");
        await Check("SMALLINT UNSIGNED", ushort.MaxValue, "65535");
        await Check("MEDIUMINT", -8388608, "-8388608");
        await Check("INT(12) ZEROFILL", uint.MaxValue, "4294967295");
        await Check("BIGINT", long.MinValue, "-9223372036854775808");
        await Check("BIGINT UNSIGNED", ulong.MaxValue, "18446744073709551615");
        await Check("DECIMAL(65,0)", Int128.MinValue, "-170141183460469231731687303715884105728");
        await Check("DECIMAL(65,0)", BigInteger.Pow(10, 64), "1" + new string('0', 64));
        await Check("BOOL", true, "1");
        await Check("BIT(1)", false, "0");
        await Check("BIT(8)", (byte)49, "49");
        await Check("BIT(64)", ulong.MaxValue, "18446744073709551615");
        await Check("DECIMAL(29,0)", decimal.MinValue, "-79228162514264337593543950335");
        await Check("DECIMAL(12,2)", -0.05m, "-0.05");
        await Check("DECIMAL(65,30)", MySqlDecimal.Parse("-0.000000000000000000000000000001"), "-0.000000000000000000000000000001");
        await Check("FLOAT", 0.1f, "0.1");
        await Check("DOUBLE", 0.1 + 0.2, "0.30000000000000004");
        await Check("DOUBLE", double.MinValue, "-1.7976931348623157E+308");
        await Check("YEAR", 2155, "2155");
        await Check("DATE", DateOnly.MinValue, "0001-01-01");
        await Check("DATETIME(6)", new DateTime(2024, 2, 29), "2024-02-29 00:00:00.000000");
        await Check("DATETIME(3)", new DateTime(2024, 2, 29, 1, 2, 3, 40, DateTimeKind.Utc), "2024-02-29 01:02:03.040");
        await Check(
            "TIMESTAMP(6) NULL", new DateTimeOffset(2024, 2, 29, 23, 0, 0, 0, 1, TimeSpan.FromHours(-1)), "2024-03-01 05:30:00.000001");
        await Check("TIME(1)", TimeSpan.FromMilliseconds(-500), "-00:00:00.5");
        await Check("TIME", new TimeSpan(838, 59, 59), "838:59:59");
        await Check("TIME", TimeSpan.Zero, "00:00:00");
        await Check("TIME(6)", new TimeOnly(23, 59, 59, 999, 999), "23:59:59.999999");
        await Check("CHAR(1)", 'é', "é");
        await Check("MEDIUMTEXT", "😀" + new string('x', 70_000), "😀" + new string('x', 70_000));
        await Check("CHAR(36)", Guid.AllBitsSet, "ffffffff-ffff-ffff-ffff-ffffffffffff");
        await Check("ENUM('green','red')", Color.Green, "green");
        await Check("SET('olives','ham')", Toppings.Ham | Toppings.Olives, "olives,ham", canFind: false);
        await Check("SET('olives','ham')", Toppings.None, "");
        await Check<int?>("INT", null, null);

        async Task Check<T>(string type, T value, string? text, bool canFind = true)
        {
            Row row = await db.StoreAsync(type, "?", value);
            row.Get<T>(0).Should().Be(value, type);
            row.Get<string?>(0).Should().Be(text, type);
            if (canFind)
                (await db.Session.ScalarAsync<int>($"SELECT COUNT(*) FROM t WHERE v <=> {value}")).Should().Be(1, type);
        }
    }

    [TestMethod]
    [OnTargets]
    public async Task A_fraction_in_the_last_hour_of_TIME_is_stored_and_found(Target target)
    {
        await using var db = await ValueSession.OpenAsync(target);
        foreach (TimeSpan time in new[] { new TimeSpan(0, 838, 0, 0, 5), -new TimeSpan(0, 838, 59, 58, 5) })
        {
            (await db.StoreAsync("TIME(3)", "?", time)).Get<TimeSpan>(0).Should().Be(time);
            (await db.Session.ScalarAsync<int>($"SELECT COUNT(*) FROM t WHERE v = {time}")).Should().Be(1);
        }
    }

    [TestMethod]
    [OnTargets]
    public async Task Bytes_json_and_geometry_are_stored_and_read_back(Target target)
    {
        await using var db = await ValueSession.OpenAsync(target);
        byte[] bytes = [.. Enumerable.Range(0, 256).Select(value => (byte)value)];
        JsonElement json = JsonElement.Parse("""{"k": ["é😀\\\"", 1.5, null]}""");

        (await db.StoreAsync("BLOB", "?", bytes)).Get<byte[]>(0).Should().Equal(bytes);
        (await db.StoreAsync("BLOB", "?", new ReadOnlyMemory<byte>(bytes, 5, 0))).Get<byte[]>(0).Should().BeEmpty();
        JsonElement.DeepEquals((await db.StoreAsync("JSON", "?", json)).Get<JsonElement>(0), json).Should().BeTrue();
        (await db.StoreAsync("JSON", "?", new JsonArray(1, 2))).Get<JsonNode>(0)[1]!.GetValue<int>().Should().Be(2);

        MySqlGeometry point = (await db.RowAsync("SELECT ST_GeomFromText('POINT(1 2)', 4326)")).Get<MySqlGeometry>(0);
        point.Srid.Should().Be(4326);
        (await db.StoreAsync("POINT", "?", point))[0].Should().Be(point);
        (await db.RowAsync("SELECT ST_AsText(v) FROM t"))[0].Should().Be("POINT(1 2)");
    }

    [TestMethod]
    [OnTargets(Except = [Target.MariaDb, Target.MariaDbText], Needs = Feature.Vectors)]
    public async Task A_vector_is_floats_and_bytes(Target target)
    {
        await using var db = await ValueSession.OpenAsync(target);

        Row row = await db.StoreAsync("VECTOR(2)", "?", new[] { 1f, -2.5f });

        row.Get<float[]>(0).Should().Equal(1f, -2.5f);
        row.Get<byte[]>(0).Should().Equal(0, 0, 0x80, 0x3F, 0, 0, 0x20, 0xC0);
        (await db.RowAsync("SELECT VECTOR_TO_STRING(v) FROM t"))[0].Should().Be("[1.00000e+00,-2.50000e+00]");
    }

    [TestMethod]
    [OnTargets(Except = [Target.X])]
    public async Task Text_and_bytes_stay_themselves_under_every_sql_mode_and_awkward_character_set(Target target)
    {
        string[] modes = ["", "ANSI_QUOTES", "NO_BACKSLASH_ESCAPES", "ANSI,NO_BACKSLASH_ESCAPES"];
        string[] characterSets = ["utf8mb4", "utf8mb3", "gbk", "sjis", "cp932", "big5", target.IsMariaDb() ? "ujis" : "gb18030"];
        foreach (string characterSet in characterSets)
        {
            await using var db = await ValueSession.OpenAsync(target, $"characterEncoding={characterSet}");
            foreach (string mode in modes)
            {
                await db.ExecuteAsync($"SET sql_mode = '{mode}'");
                foreach (string text in AwkwardTexts)
                    (await db.RowAsync("SELECT CONVERT(? USING utf8mb4), 1", text))[0]
                        .Should().Be(text, "{0} and {1} are set", characterSet, mode);

                (await db.RowAsync("SELECT HEX(?)", new byte[] { 0x95, 0x5C, 0x27, 0xBF, 0x27 }))[0].Should().Be("955C27BF27");
            }
        }
    }

    [TestMethod, OnTargets(Target.MariaDbText)]
    public async Task An_empty_literal_is_not_null_under_EMPTY_STRING_IS_NULL(Target target)
    {
        await using var db = await ValueSession.OpenAsync(target);
        await db.ExecuteAsync("SET sql_mode = 'EMPTY_STRING_IS_NULL'");

        (await db.RowAsync("SELECT ?", ""))[0].Should().Be("");
    }

    [TestMethod]
    [OnTargets]
    public async Task A_value_does_not_change_the_meaning_of_what_it_touches(Target target)
    {
        await using var db = await ValueSession.OpenAsync(target);

        (await db.RowAsync("SELECT 1-?, 1--?, 2*?, 7 LIMIT?", -5, 5, -1, 1)).As<(int, int, int, int)>().Should().Be((6, 6, -2, 7));
    }

    [TestMethod]
    [OnTargets]
    public async Task Query_maps_records_tuples_and_scalars(Target target)
    {
        await using var db = await ValueSession.OpenAsync(target);
        Sql orders = $"""
            SELECT 1 AS id, 'é' AS customer_name, 1.50 AS total, TIMESTAMP'2024-02-29 01:02:03' AS placed, 'red' AS color
            UNION ALL SELECT 2, 'b', NULL, TIMESTAMP'2024-03-01 00:00:00', 'green'
            """;

        (await db.Session.Query<Order>(orders).ToListAsync()).Should().Equal(
            new Order(1, "é", 1.5m, new DateTime(2024, 2, 29, 1, 2, 3), Color.Red),
            new Order(2, "b", null, new DateTime(2024, 3, 1), Color.Green));
        (await db.Session.Query<(int, string)>($"SELECT id, color FROM ({orders}) o").ToListAsync())
            .Should().Equal((1, "red"), (2, "green"));
        (await db.Session.Query<byte>(orders).ToListAsync()).Should().Equal(1, 2);
        await db.Awaiting(d => d.Session.Query<Order>($"SELECT 1 AS id").ToListAsync().AsTask())
            .Should().ThrowAsync<InvalidOperationException>().WithMessage("*'CustomerName'*");
    }

    private sealed record Order(long Id, string CustomerName, decimal? Total, DateTime Placed, Color Color);
}
