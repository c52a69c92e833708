using Reactive.MySql.Tests.Support;
using Reactive.MySql.Values;

namespace Reactive.MySql.Tests.Values;

/// <summary>Where what a server sends is not what its metadata suggests.</summary>
[TestClass]
public class ServerQuirkTests
{
    [TestMethod]
    [OnTargets]
    public async Task A_date_off_the_calendar_is_an_error_but_reads_as_text(Target target)
    {
        await using var db = await ValueSession.OpenAsync(target);
        await db.ExecuteAsync("SET sql_mode = 'ALLOW_INVALID_DATES'");

        foreach (string date in new[] { "0000-00-00", "2020-00-15", "0000-01-01", "2021-02-31" })
        {
            Row row = await db.StoreAsync("DATE", $"'{date}'");
            row.ShouldRefuse<DateTime?>("*Read it as String*");
            row.IsNull(0).Should().BeFalse();
            row.Get<string>(0).Should().Be(date);
        }
    }

    [TestMethod]
    [OnTargets]
    public async Task Cells_are_as_wide_as_their_type_whatever_their_display_width(Target target)
    {
        await using var db = await ValueSession.OpenAsync(target);
        await db.ExecuteAsync("CREATE TEMPORARY TABLE t (y YEAR, m MEDIUMINT, d DATETIME(6), t TIME(6))");
        await db.ExecuteAsync("INSERT INTO t VALUES (0, -1, '2020-01-02', '00:00:00')");
        await db.ExecuteAsync("SET time_zone = '+00:00'");

        Row row = await db.RowAsync("SELECT *, FROM_UNIXTIME('1992.5'), NULL, 7 FROM t");

        row.As<(string, int, DateOnly, TimeSpan, DateTime, int?, int)>()
            .Should().Be(("0000", -1, new DateOnly(2020, 1, 2), TimeSpan.Zero, DateTime.UnixEpoch.AddSeconds(1992.5), null, 7));
    }

    [TestMethod]
    [OnTargets]
    public async Task A_BIT_expression_is_right_or_an_error_that_says_what_to_select(Target target)
    {
        await using var db = await ValueSession.OpenAsync(target);
        (int, ulong)[] samples = [(1, 0), (1, 1), (4, 9), (8, 5), (8, 49), (8, 200), (16, 42), (16, 12_337), (64, 12_345_678)];
        foreach ((int width, ulong value) in samples)
        {
            (await db.StoreAsync($"BIT({width})", "?", value)).Get<ulong>(0).Should().Be(value);
            foreach (string expression in new[] { "COALESCE(v, v)", "MAX(v)", "IF(TRUE, v, v)", "(SELECT v)", "v + 0" })
            {
                Row row = await db.RowAsync($"SELECT {expression} FROM t");
                try
                {
                    row.Get<ulong>(0).Should().Be(value, "{0} of BIT({1}) is selected", expression, width);
                }
                catch (InvalidCastException error) when (width >= 8 && expression != "v + 0")
                {
                    error.Message.Should().Contain("+0");
                }
            }
        }
    }

    [TestMethod]
    [OnTargets]
    public async Task Unsigned_values_and_generated_ids_keep_all_64_bits(Target target)
    {
        await using var db = await ValueSession.OpenAsync(target);
        await db.StoreAsync("BIGINT UNSIGNED AUTO_INCREMENT PRIMARY KEY", "?", 1UL << 63);

        (await db.Session.ExecuteAsync($"INSERT INTO t VALUES (NULL)")).LastInsertId.Should().Be((1UL << 63) + 1);
        Row row = await db.RowAsync("SELECT ?", ulong.MaxValue);
        row.Get<ulong>(0).Should().Be(ulong.MaxValue);
        row.ShouldRefuse<long>("*UInt64*");
    }

    [TestMethod]
    [OnTargets]
    public async Task A_FLOAT_is_decoded_before_it_is_widened_and_only_text_rows_lose_digits(Target target)
    {
        await using var db = await ValueSession.OpenAsync(target);

        (await db.StoreAsync("FLOAT", "?", 0.1f)).Get<double>(0).Should().Be(0.1f);
        (await db.StoreAsync("FLOAT", "?", 1.2345678f)).Get<float>(0)
            .Should().Be(ValueSession.GetRowFormat(target) == RowFormat.Text ? 1.23457f : 1.2345678f);
    }

    [TestMethod]
    [OnTargets]
    public async Task Booleans_and_integers_read_from_whatever_type_an_expression_has(Target target)
    {
        await using var db = await ValueSession.OpenAsync(target);

        (await db.StoreAsync("TINYINT(1)", "2"))[0].Should().Be((sbyte)2);
        (await db.RowAsync("SELECT MAX(v) = 2, SUM(v), MAX(v), SUM(v) FROM t")).As<(bool, int, int, bool)>()
            .Should().Be((true, 2, 2, true));
    }

    [TestMethod]
    [TargetRow(Target.Binary, "latin1")]
    [TargetRow(Target.Binary, "null")]
    public async Task Json_is_decoded_with_the_result_character_set(Target target, string results)
    {
        await using var db = await ValueSession.OpenAsync(target, $"characterSetResults={results}");

        (await db.StoreAsync("JSON", "?", "\"é\"")).Get<System.Text.Json.JsonElement>(0).GetString().Should().Be("é");
    }

    [TestMethod]
    [OnTargets]
    public async Task Columns_describe_themselves_and_only_the_binary_character_set_means_bytes(Target target)
    {
        await using var db = await ValueSession.OpenAsync(target);
        await db.ExecuteAsync("""
            CREATE TEMPORARY TABLE t (a INT UNSIGNED NOT NULL, b VARCHAR(10) COLLATE utf8mb4_bin, c VARBINARY(10), d ENUM('x'), e SET('x'),
              f DECIMAL(12,2), g DATETIME(3), h CHAR(36), i BINARY(16)) CHARACTER SET utf8mb4
            """);
        await db.ExecuteAsync("INSERT INTO t (a) VALUES (1)");

        IReadOnlyList<MySqlColumn> columns = (await db.RowAsync("SELECT a AS id, b, c, d, e, f, g, h, i FROM t")).Columns;

        columns.Select(column => $"{column} {column.FieldType.Name}").Should().Equal(
            "id INT UNSIGNED UInt32", "b VARCHAR String", "c VARBINARY Byte[]", "d ENUM String", "e SET String", "f DECIMAL Decimal",
            "g DATETIME DateTime", "h CHAR String", "i BINARY Byte[]");
        (columns[0].OriginalName, columns[0].IsNullable, columns[1].IsNullable).Should().Be(("a", false, true));
        (columns[1].Length, columns[5].Length, columns[5].Scale, columns[6].Scale).Should().Be((10, 12, 2, 3));
    }

    [TestMethod]
    [OnTargets]
    public async Task Only_a_TIMESTAMP_moves_with_the_zone_and_it_stays_the_same_moment(Target target)
    {
        await using var db = await ValueSession.OpenAsync(target, "serverTimezone=%2B05:30");
        var moment = new DateTimeOffset(2024, 1, 1, 12, 0, 0, TimeSpan.Zero);
        await db.ExecuteAsync("CREATE TEMPORARY TABLE t (s TIMESTAMP NULL, d DATETIME)");
        await db.ExecuteAsync("INSERT INTO t VALUES (?, ?)", moment, moment.UtcDateTime);

        (await db.RowAsync("SELECT s, d, UNIX_TIMESTAMP(s) FROM t")).As<(DateTimeOffset, DateTime, long)>()
            .Should().Be((moment, moment.UtcDateTime, moment.ToUnixTimeSeconds()));
    }

    [TestMethod]
    [OnTargets]
    public async Task The_last_tick_of_a_year_does_not_round_into_the_next(Target target)
    {
        await using var db = await ValueSession.OpenAsync(target);

        (await db.StoreAsync("DATETIME(6)", "?", new DateTime(2021, 1, 1).AddTicks(-1))).Get<string>(0)
            .Should().Be("2020-12-31 23:59:59.999999");
        (await db.StoreAsync("DATETIME(6)", "?", DateTime.MaxValue)).Get<string>(0).Should().Be("9999-12-31 23:59:59.999999");
    }
}
