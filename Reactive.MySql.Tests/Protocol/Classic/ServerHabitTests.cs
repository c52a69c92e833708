using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Protocol.Classic;

/// <summary>Things that real servers do and that a driver could get wrong in silence.</summary>
[TestClass]
public sealed class ServerHabitTests
{
    [TestMethod, OnTargets]
    public async Task The_escape_that_converts_to_a_double_needs_no_cast_that_older_servers_lack(Target target)
    {
        const string Text = "SELECT {fn convert({fn CONVERT('7', INTEGER)} + {fn Convert('0.1', REAL)}, SQL_DOUBLE)}";
        await using var db = await target.ClientAsync();

        (await db.Query(Sql.Raw(Text)).SingleAsync())[0].Should().Be(7.1);
        Reactive.MySql.Statements.JdbcEscapes.Translate(Text, default).Should().NotContain("DOUBLE");
    }

    [TestMethod, OnTargets(Target.Binary, Target.Text, Target.X)]
    public async Task An_empty_string_has_the_connections_collation(Target target)
    {
        await using var db = await target.ClientAsync("connectionCollation=utf8mb4_unicode_ci");

        (await db.ScalarAsync<bool>($"SELECT {""} = '' AND {1m}")).Should().BeTrue();
    }

    [TestMethod, OnTargets]
    public async Task Placeholders_are_found_where_the_server_finds_them(Target target)
    {
        await using var db = await target.ClientAsync();
        (string Text, int Expected)[] cases =
        [
            ("SELECT ? + LENGTH('?''?\\'?') + LENGTH(\"?\") AS `?\\`", 11), ("SELECT 1--?", 6), ("SELECT 1 -- ?\r + ?\n + ?", 6),
            ("SELECT 1 # ?\n + ?", 6), ("SELECT /* /* ? */ ?", 5), ("SELECT 1 /*! + ? */", 6), ("SELECT ? /*!999999 + ? */", 5),
            ("SELECT /*+ ? */ ?", 5), (target.IsMariaDb() ? "SELECT 0 /*M! + ? */" : "SELECT ? /*M! + ? */", 5),
        ];

        foreach ((string text, int expected) in cases)
            (await db.Awaiting(_ => db.ScalarAsync<int>(Sql.Raw(text, 5))).Should().NotThrowAsync(text)).Which.Should().Be(expected, text);
    }

    [TestMethod, OnTargets]
    public async Task Lexing_follows_NO_BACKSLASH_ESCAPES_and_not_the_stale_flag_after_a_call(Target target)
    {
        await using var db = await target.ClientAsync();
        await using var session = await db.OpenSessionAsync();
        Sql procedure = Sql.Name(Scratch.Name("p"));
        await db.ExecuteAsync($"CREATE PROCEDURE {procedure}() SET sql_mode = 'NO_BACKSLASH_ESCAPES'");

        await session.ExecuteAsync($"CALL {procedure}()");
        (await session.ScalarAsync<string>($"SELECT CONCAT('a\\'', {"\\'"})")).Should().Be("a'\\'");
        await session.ExecuteAsync($"SET sql_mode = 'NO_BACKSLASH_ESCAPES'");
        (await session.ScalarAsync<string>($"SELECT CONCAT('a\\', {"\\'"})")).Should().Be("a\\\\'");
    }

    [TestMethod, OnTargets]
    public async Task A_kill_that_a_statement_swallows_is_still_a_timeout_and_the_next_result_is_its_own(Target target)
    {
        await using var db = await target.ClientAsync("allowMultiQueries=true");
        await using var session = await db.OpenSessionAsync();
        Sql sleep = Sql.Raw(target == Target.X ? "DO SLEEP(600)" : "DO SLEEP(600); SELECT 5");

        await Assert.ThrowsAsync<MySqlTimeoutException>(() => session.ScalarAsync<int>(sleep.WithTimeout(TimeSpan.FromMilliseconds(50))));

        (await session.ScalarAsync<int>($"SELECT 6")).Should().Be(6);
    }

    [TestMethod, OnTargets]
    public async Task A_cached_statement_follows_an_altered_table(Target target)
    {
        await using var db = await target.ClientAsync();
        await using var session = await db.OpenSessionAsync();
        Sql table = await db.TableAsync("a INT");
        await db.ExecuteAsync($"INSERT INTO {table} VALUES (7)");
        Sql query = $"SELECT * FROM {table} WHERE {1}";

        (await session.Query(query).SingleAsync())[0].Should().Be(7);
        await db.ExecuteAsync($"ALTER TABLE {table} MODIFY a VARCHAR(9), ADD b INT DEFAULT 8");

        Row row = await session.Query(query).SingleAsync();
        (row[0], row[1]).Should().Be(("7", 8));
        if (target.IsMariaDb())
            (await session.ScalarAsync<int>($"INSERT INTO {table} (a) VALUES ({"x"}) RETURNING b")).Should().Be(8);
    }

    [TestMethod, OnTargets]
    public async Task Columns_whose_type_codes_cannot_be_bound_take_ordinary_values(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync("m MEDIUMINT, y YEAR, b BIT(8), j JSON");

        await db.ExecuteAsync($"INSERT INTO {table} VALUES ({-5}, {(short)2024}, {(byte)49}, {System.Text.Json.JsonElement.Parse("[1]")})");

        (await db.Query<(int, int, int, string)>($"SELECT * FROM {table} LIMIT {(byte)1} OFFSET {0UL}").SingleAsync()).Should().Be((-5, 2024, 49, "[1]"));
    }

    [TestMethod, OnTargets]
    public async Task A_time_stored_in_a_text_column_keeps_its_fraction(Target target)
    {
        await using var db = await target.ClientAsync("maxPoolSize=1");
        Sql table = await db.TableAsync("a VARCHAR(40), b TEXT, c DATETIME(6)");
        var moment = new DateTime(2024, 1, 31, 1, 2, 3);

        foreach (DateTime value in new[] { moment, moment.AddMilliseconds(250) })
            await db.ExecuteAsync($"INSERT INTO {table} VALUES ({value}, {value.TimeOfDay}, {value})");

        (await db.Query<(string, string, DateTime)>($"SELECT * FROM {table} ORDER BY c").LastAsync())
            .Should().Be(("2024-01-31 01:02:03.250000", "01:02:03.250000", moment.AddMilliseconds(250)));
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task The_flavour_and_version_are_those_of_the_server(Target target)
    {
        await using var db = await target.ClientAsync();
        await using var session = await db.OpenSessionAsync();

        session.Connection.ServerVersion.Should().Be(await session.ScalarAsync<string>($"SELECT VERSION()"));
        session.Core.Connection.State.Server.HasMariaDbFormats.Should().Be(target.IsMariaDb());
        new Reactive.MySql.Protocol.ServerInfo().WithVersion("5.5.5-10.11.19-MariaDB").Should().BeEquivalentTo(
            new { VersionText = "10.11.19-MariaDB", Version = 101119, HasMariaDbFormats = true });
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task The_servers_limits_are_met_with_a_fallback_or_a_clear_error(Target target)
    {
        await using var server = await target.StartServerAsync(
            "--max-allowed-packet=1M", "--max-prepared-stmt-count=0", "--max-connections=10");
        await using var db = MySqlClient.Create($"{server.Url}?autoReconnect=false");
        await using var session = await db.OpenSessionAsync();

        foreach (object value in new object[] { new string('x', 1_100_000), new MemoryStream(new byte[20_000_000]) })
        {
            var tooLarge = await Assert.ThrowsAsync<MySqlException>(() => session.ScalarAsync<int>($"SELECT LENGTH({value})"));
            (tooLarge.Code, tooLarge.Message.Contains("max_allowed_packet")).Should().Be((MySqlErrorCode.PacketTooLarge, true));
        }

        (await session.ScalarAsync<int>($"SELECT {5}")).Should().Be(5, "a statement that cannot be prepared goes as text");
        var full = await Assert.ThrowsAsync<MySqlException>(async () =>
        {
            for (int i = 0; i < 20; i++)
                await db.OpenSessionAsync(new CancellationTokenSource(Eventually.Patience).Token);
        });
        (full.Number, full.SqlState, full.IsTransient).Should().Be((1040, "08004", true));
        full.Message.Should().Contain("Too many connections");
    }
}
