using System.Globalization;
using System.Text.Json;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;
using Reactive.MySql.Tests.Values;

namespace Reactive.MySql.Tests.Changes;

/// <summary>A value read from the stream is the value that a SELECT gives.</summary>
[TestClass]
public class ChangeValueTests
{
    private static readonly ChangeServers Servers = new();

    [ClassCleanup]
    public static async Task StopAsync() => await Servers.DisposeAsync();

    [TestMethod]
    [OnSources(Source.MySql, Source.MySqlFullMetadata)]
    public async Task Every_shared_case_reads_as_expected_from_the_stream(Source source)
    {
        List<JsonElement> cases = await SharedCaseTests.LoadAsync(source.Kind());
        await using MySqlClient db = await Servers.ClientAsync(source, "serverTimezone=UTC");
        string shop = Scratch.Name("cases");
        await db.RunAsync($"CREATE DATABASE {shop}");

        // Temporary tables are not logged, so each case's result is stored in a real one.
        // That stays out of the log, since MySQL 5.7 cannot log CREATE TABLE ... SELECT under a GTID.
        foreach (JsonElement item in cases)
        {
            string[] setup = [.. item.GetProperty("setup").EnumerateArray().Select(statement => statement.GetString())];
            await db.RunAsync(
                ["SET sql_log_bin = 0", .. setup, $"CREATE TABLE {shop}.{item.GetProperty("name")} AS {item.GetProperty("sql")}"]);
        }

        await using ChangeFeed feed = await ChangeFeed.StartAsync(db, $"{shop}.*");
        await db.RunAsync([.. cases.Select(item => $"DELETE FROM {shop}.{item.GetProperty("name")}")]);
        using var all = new FluentAssertions.Execution.AssertionScope();
        foreach (JsonElement item in cases)
        {
            RowChange change = await feed.NextAsync();
            change.Table.Should().Be($"{shop}.{item.GetProperty("name")}");
            SharedCaseTests.Read(change.Before.Value, item.GetProperty("as").GetString()).Should().Be(
                item.TryGetProperty("error", out _) ? nameof(InvalidCastException) : item.GetProperty("expect").GetString(), change.Table);
        }
    }

    [TestMethod]
    [OnSources(Source.MySql, Source.MySqlFullMetadata, Source.MariaDb, Source.MariaDbFullMetadata)]
    public async Task One_row_of_every_type_reads_as_a_select_reads_it(Source source)
    {
        string manyLabels = string.Join(',', Enumerable.Range(0, 300).Select(i => $"'l{i}'")), manyMembers = string.Join(',', Enumerable.Range(0, 64).Select(i => $"'m{i}'"));
        List<(string Type, string Value)> columns =
        [
            ("YEAR", "2155"), ("INT", "-1"), ("BIT(10)", "513"), ("INT UNSIGNED", "4294967295"), ("TINYINT", "-1"), ("BOOL", "1"), ("SMALLINT UNSIGNED", "65535"),
            ("MEDIUMINT", "-2"), ("DECIMAL(4,2) UNSIGNED", "0"), ("MEDIUMINT UNSIGNED", "16777215"), ("FLOAT", "1.2345678"), ("BIGINT UNSIGNED", "~0"), ("DOUBLE", "-1e-300"),
            ("POINT", "POINT(1, 2)"), ("VECTOR(2)", "x'0000803f000020c0'"), ("VARCHAR(9) CHARSET latin1", "'é€'"), ("JSON", "'{\"a\": [1, null]}'"),
            ("CHAR(255)", "REPEAT('😀', 255)"), ("CHAR(4) CHARSET ucs2", "'ж '"), ("VARCHAR(300) CHARSET gbk", "'中文'"), ("TINYTEXT CHARSET utf32", "'12'"),
            ("BINARY(4)", "x'0100'"), ("VARBINARY(4)", "x'0100'"), ("MEDIUMBLOB", "REPEAT(x'00ff', 40000)"), ("LONGTEXT", "''"), ("INT", "NULL"),
            (@"ENUM('a,b', 'it''s \\ \n') CHARSET latin1", "2"), ("ENUM('why?', '😀')", "2"), ("SET('é', '😀', 'ж')", "7"), ("SET('x')", "''"),
            ("ENUM('a', 'ж') CHARSET cp1251", "2"), ($"ENUM({manyLabels})", "300"), ($"SET({manyMembers})", "'m0,m63'"), ("DATE", "'9999-12-31'"),
            ("INT AS (c1 * 2) VIRTUAL", "DEFAULT"), ("VARCHAR(20) AS (CONCAT(c1, '!')) STORED", "DEFAULT"), ("INT INVISIBLE", "5"),
        ];
        if (!source.Has(Feature.Vectors))
            columns.RemoveAll(column => column.Type.Contains("VECTOR"));
        if (!source.Has(Feature.InvisibleColumns))
            columns.RemoveAll(column => column.Type.Contains("INVISIBLE"));
        for (int digits = 0; digits <= 6; digits++)
        {
            string fraction = ".123456"[..(digits == 0 ? 0 : digits + 1)];
            columns.AddRange(
                ($"TIME({digits})", $"'-838:59:58{fraction}'"), ($"TIME({digits})", $"'-00:00:00{fraction}'"), ($"TIME({digits})", $"'12:00:01{fraction}'"),
                ($"DATETIME({digits})", $"'9999-12-31 23:59:59{fraction}'"), ($"TIMESTAMP({digits}) NULL", $"'2024-02-29 01:02:03{fraction}'"));
        }

        if (source.IsMariaDb())
        {
            columns.AddRange(
                ("UUID", "'00112233-4455-1677-8899-aabbccddee00'"), ("UUID", "'00112233-4455-4677-8899-aabbccddee00'"), ("INET4", "'10.1.0.0'"),
                ("INET6", "'2001:db8::1:0'"), ("INET6", "'::ffff:1.2.3.4'"), ("TEXT UNIQUE", "'hashed'"));
        }

        await using MySqlClient db = await Servers.ClientAsync(source, "serverTimezone=-03:30");
        string names = string.Join(", ", columns.Select((_, i) => $"c{i}"));
        string hiddenColumn = source.Has(Feature.FunctionalIndexes) ? ", INDEX ((c1 + 1))" : "";
        string t = await db.CreateAsync(string.Join(", ", columns.Select((column, i) => $"c{i} {column.Type}")) + hiddenColumn);
        await using ChangeFeed feed = await ChangeFeed.StartAsync(db, t);
        await db.RunAsync($"INSERT INTO {t} ({names}) VALUES ({string.Join(", ", columns.Select(column => column.Value))})");
        Row selected = await db.Query(Sql.Raw($"SELECT {names} FROM {t}")).SingleAsync();
        await using var snapshot = new ChangeFeed(db, new ChangeOptions { Tables = [t], Snapshot = true });
        Row copied = (await snapshot.NextAsync()).After.Value;
        await db.RunAsync($"DELETE FROM {t}");

        int[] delivered = [.. Enumerable.Range(0, columns.Count).Where(i => !source.IsMariaDb() || !columns[i].Type.Contains(" AS ("))];
        using var all = new FluentAssertions.Execution.AssertionScope();
        foreach (Row row in new[] { (await feed.NextAsync()).After.Value, (await feed.NextAsync()).Before.Value, copied })
        {
            row.FieldCount.Should().Be(delivered.Length);
            for (int i = 0; i < delivered.Length; i++)
                Describe(row, i).Should().Be(Describe(selected, delivered[i]), columns[delivered[i]].Type);
        }
    }

    [TestMethod]
    [OnSources(Source.MySql)]
    public async Task Json_and_decimals_print_exactly_as_the_server_prints_them(Source source)
    {
        var random = new Random(7);
        string Digits(int count) => string.Concat(Enumerable.Range(0, count).Select(_ => random.Next(3) == 0 ? 0 : random.Next(10)));
        string RandomDouble() => $"{(random.Next(2) == 0 ? "-" : "")}{random.Next(10)}.{Digits(random.Next(1, 18))}e{random.Next(-25, 25)}";
        string[] documents =
        [
            $"'[{string.Join(',', Enumerable.Range(0, 9000).Select(_ => RandomDouble()))}]'",
            "'[0.0, -0.0, 1e15, 1e14, 1e-15, 1e-16, 5e-324, 1.7976931348623157e308, 32767, -32769, 65536, 2147483648, -9223372036854775808, 18446744073709551615]'",
            """'{"b": {}, "": [], "aa": [true, false, null], "q\\"\\n": "\\u0000\\u001f\\u007f\\b\\f\\t\\r/\\\\ é😀"}'""",
            "JSON_OBJECT('big', REPEAT('x', 70000), 'n', -70000, 'u', CAST(70000 AS UNSIGNED), 's', CAST(7 AS UNSIGNED))",
            "JSON_ARRAY(DATE '2020-01-02', TIME '-838:59:58.5', TIMESTAMP '2020-01-02 03:04:05.678', 1.50, -0.001, 1 / 3, 100.0 / 7 * 1.00000000001)",
            "JSON_ARRAY(x'cafe', b'101', CAST(REPEAT('ab', 100) AS BINARY), CAST(REPEAT('a', 57) AS BINARY), POINT(1, 2))",
            $"'{new string('[', 100)}{new string(']', 100)}'", "'\"text\"'", "'12'",
        ];
        (int Whole, int Scale)[] shapes = [.. Enumerable.Range(0, 36).Select(whole => (whole, (whole * 7 % 30) + (whole == 0 ? 1 : 0)))];
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync($"j JSON{string.Concat(shapes.Select((shape, i) => $", d{i} DECIMAL({shape.Whole + shape.Scale},{shape.Scale})"))}");
        await using ChangeFeed feed = await ChangeFeed.StartAsync(db, t);
        foreach (string document in documents)
        {
            IEnumerable<string> numbers = shapes.Select(shape => $"'{(random.Next(2) == 0 ? "-" : "")}0{Digits(random.Next(shape.Whole + 1))}.{Digits(shape.Scale)}'");
            await db.RunAsync($"INSERT INTO {t} VALUES ({document}, {string.Join(", ", numbers)})");
        }

        foreach (Row selected in await db.Query($"SELECT * FROM {Sql.Name(t)}").ToListAsync())
        {
            // MySQL 5.7 leaves U+001F and the line breaks in base64 unescaped, which is not valid JSON. The stream always escapes them.
            string expected = ChangeFeed.Show(selected).Replace("\n", "\\n").Replace("\u001f", "\\u001f");
            ChangeFeed.Show((await feed.NextAsync()).After.Value).Split(',').Should().Equal(expected.Split(','));
        }
    }

    [TestMethod]
    [OnSources(Source.MySql, Source.MariaDb)]
    public async Task A_timestamp_follows_a_zone_that_only_the_server_knows(Source source)
    {
        SandboxServer server = await Servers.GetAsync(source);
        await server.LoadTimeZonesAsync(["Europe/Berlin"]);
        await server.ExecuteAsync("UPDATE mysql.time_zone_name SET name = 'Private/Zone' WHERE name = 'Europe/Berlin'");
        await using MySqlClient db = await Servers.ClientAsync(source, "sessionVariables=time_zone='Private/Zone'");
        string t = await db.CreateAsync("at TIMESTAMP NULL");
        await using ChangeFeed feed = await ChangeFeed.StartAsync(db, t);
        await db.RunAsync(
            "SET time_zone = '+00:00'",
            $"INSERT INTO {t} VALUES ('1970-01-01 00:00:01'), ('2021-03-28 00:59:59'), ('2021-03-28 01:00:00'), ('2021-10-31 00:59:59'), ('2021-10-31 01:00:00'), ('2038-01-19 03:14:07')");
        await feed.ExpectAsync(
            "Insert 1970-01-01 01:00:01", "Insert 2021-03-28 01:59:59", "Insert 2021-03-28 03:00:00", "Insert 2021-10-31 02:59:59", "Insert 2021-10-31 02:00:00",
            "Insert 2038-01-19 04:14:07");
    }

    private static string Describe(Row row, int i)
    {
        MySqlColumn column = row.Columns[i];
        string value = row[i] is null ? "NULL"
            : row[i] is byte[] or float[] or MySqlGeometry ? Convert.ToHexString(row.Get<byte[]>(i))
            : row[i] is DateTime or TimeSpan ? row.Get<string>(i)
            : Convert.ToString(row[i], CultureInfo.InvariantCulture);
        return $"{column.Name} {column.Type} {column.FieldType.Name} {column.Scale} {column.IsNullable} {value}";
    }
}
