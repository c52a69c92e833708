using System.Text.Json;
using Reactive.MySql.Data;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Data;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Binding;

/// <summary>Cases in which a placeholder would mean something else than a literal. Each runs thrice, since later runs may be cached.</summary>
[TestClass]
public sealed class BoundMeaningTests
{
    [TestMethod, OnTargets]
    public Task A_string_beside_a_number_or_a_date_stays_a_string(Target target) => ThriceAsync(target, "qty INT, d DATE, note VARCHAR(40)", async (db, t) =>
    {
        await db.ExecuteAsync($"INSERT INTO {t} () VALUES ()");
        (await db.ScalarAsync<string>($"SELECT COALESCE(qty, {"none"}) FROM {t}")).Should().Be("none");
        (await db.ScalarAsync<string>($"SELECT COALESCE(d, {"never"}) FROM {t}")).Should().Be("never");
        await db.ExecuteAsync($"UPDATE {t} SET note = IFNULL(qty, {"007"})");
        (await db.ScalarAsync<string>($"SELECT note FROM {t}")).Should().Be("007");
    });

    [TestMethod, OnTargets(Target.Binary, Target.Text, Target.X)]
    public Task A_bool_and_a_document_equal_their_JSON(Target target) => ThriceAsync(target, "id INT, j JSON", async (db, t) =>
    {
        await db.ExecuteAsync($$"""INSERT INTO {{t}} VALUES (1, '{"ok": true}'), (2, '{"ok": false}')""");
        JsonElement read = await db.ScalarAsync<JsonElement>($"SELECT j FROM {t} WHERE id = 2");
        (await db.ScalarAsync<int>($"SELECT id FROM {t} WHERE j = {read}")).Should().Be(2);
        (await db.ExecuteAsync($"DELETE FROM {t} WHERE j->'$.ok' <> {true}")).AffectedRows.Should().Be(1);
        (await db.ScalarAsync<int>($"SELECT id FROM {t}")).Should().Be(1);
    });

    [TestMethod, OnTargets]
    public Task Arithmetic_among_bound_numbers_is_exact(Target target) => ThriceAsync(target, "id INT", async (db, _) =>
    {
        (await db.ScalarAsync<decimal>($"SELECT {0.1m} + {0.2m}")).Should().Be(0.3m);
        (await db.ScalarAsync<int>($"SELECT FLOOR({4.35m} * {100})")).Should().Be(435);
        (await db.ScalarAsync<long>($"SELECT {9007199254740993L} + {2L}")).Should().Be(9007199254740995);
        (await db.ScalarAsync<decimal>($"SELECT -{12345678901234567.89m}")).Should().Be(-12345678901234567.89m);
    });

    [TestMethod, OnTargets(Target.Binary, Target.X, Needs = Feature.InferredParameterTypes)]
    public Task A_long_numeral_is_exact_beside_a_DECIMAL_and_text_beside_text(Target target) => ThriceAsync(target, "n DECIMAL(20, 2), s CHAR(30)", async (db, t) =>
    {
        const string Numeral = "012345678901234567.89";
        await db.ExecuteAsync($"INSERT INTO {t} VALUES (12345678901234567.88, '12345678901234567.89'), ({Numeral}, {Numeral})");
        Sql[] tests = [$"n = {Numeral}", $"n > {"12345678901234567.88"}", $"n IN ({Numeral}, {"5"})", $"n BETWEEN {Numeral} AND {Numeral}", $"s IN ({Numeral}, {"5"})"];
        foreach (Sql test in tests)
            (await db.Query<string>($"SELECT s FROM {t} WHERE {test}").ToListAsync()).Should().Equal([Numeral], "of {0}", test);
    });

    [TestMethod, OnTargets]
    public Task A_backslash_is_taken_where_the_grammar_wants_a_plain_string(Target target) => ThriceAsync(target, "id INT", async (db, t) =>
    {
        await db.ExecuteAsync($"INSERT INTO {t} VALUES (1), (2)");
        await db.ExecuteAsync($"ALTER TABLE {t} COMMENT {@"a\b"}");
        (await db.Query($"SHOW CREATE TABLE {t}", row => row.Get<string>(1)).SingleAsync()).Should().EndWith(@"COMMENT='a\\b'");
        (await db.ScalarAsync<string>($"SELECT GROUP_CONCAT(id ORDER BY id SEPARATOR {@"\"}) FROM {t}")).Should().Be(@"1\2");
        (await db.ScalarAsync<string>($"SHOW VARIABLES LIKE {@"max\_connections"}")).Should().Be("max_connections");
    });

    [TestMethod, OnTargets]
    public async Task An_account_may_be_named_by_values(Target target)
    {
        await using MySqlConnection ado = await target.ConnectAsync();
        string user = Scratch.Name(@"D\u");
        int Count() => Convert.ToInt32(ado.Scalar("SELECT COUNT(*) FROM mysql.user WHERE user = @u", ("u", user)), null);

        await ado.Session.ExecuteAsync($"CREATE USER {user}@{"%"} IDENTIFIED BY {@"a\b'c"}");
        ado.Run("CREATE USER @u@localhost", ("u", user));
        Count().Should().Be(2);
        await using (var login = MySqlClient.Create(MySqlOptions.Parse(await target.UrlAsync()) with { Database = null, User = user, Password = @"a\b'c" }))
        {
            ado.Run("DROP USER @u@localhost", ("u", user));
            (await login.ScalarAsync<string>($"SELECT CURRENT_USER()")).Should().Be($"{user}@%");
        }

        ado.Run("DROP USER IF EXISTS @u@'%', nobody_at_all @'%'", ("u", user));
        Count().Should().Be(0);
    }

    [TestMethod, OnTargets]
    public Task A_limit_takes_any_whole_number(Target target) => ThriceAsync(target, "y YEAR", async (db, t) =>
    {
        await db.ExecuteAsync($"INSERT INTO {t} VALUES (2020), (2021)");
        foreach (object one in new object[] { 1, 1m, 1.0, "1" })
            (await db.Query<int>($"SELECT y FROM {t} WHERE y < {50} LIMIT {one}").CountAsync()).Should().Be(1);
        (await Assert.ThrowsAsync<ArgumentException>(() => db.ExecuteAsync($"SELECT y FROM {t} LIMIT {1.5}"))).Message.Should().Contain("LIMIT");
    });

    [TestMethod, OnTargets]
    public Task A_time_keeps_its_fraction_and_is_found_in_a_list(Target target) => ThriceAsync(target, "a VARCHAR(40), t TIME(3)", async (db, t) =>
    {
        TimeOnly[] times = [new(10, 30), new(11, 0)];
        await db.ExecuteAsync($"INSERT INTO {t} VALUES ({new DateTime(2020, 1, 2, 3, 4, 5, 678)}, {times[0]})");
        (await db.ScalarAsync<string>($"SELECT a FROM {t} WHERE t IN ({times})")).Should().StartWith("2020-01-02 03:04:05.678");
        (await db.ScalarAsync<int>($"SELECT COUNT(*) FROM {t} WHERE t NOT IN ({times})")).Should().Be(0);
    });

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task Without_room_to_prepare_an_OUT_value_fails_naming_the_limit(Target target)
    {
        await using SandboxServer server = await target.StartServerAsync("--max-prepared-stmt-count=0");
        await using var db = MySqlClient.Create(target.UrlOf(server));
        await db.ExecuteAsync($"CREATE PROCEDURE p(OUT a INT) SET a = 7");

        (await db.ScalarAsync<int>($"SELECT {7}")).Should().Be(7);
        (await Assert.ThrowsAsync<MySqlException>(() => db.CallAsync($"CALL p({Sql.Out})"))).Message.Should().Contain("max_prepared_stmt_count");
    }

    [TestMethod, OnTargets]
    public async Task A_filter_on_a_view_reads_as_few_rows_as_its_literal(Target target)
    {
        await using MySqlClient db = await target.ClientAsync();
        Sql big = await FillAsync(db, "id INT PRIMARY KEY, name VARCHAR(20), KEY (name)", $"n, CONCAT('n', n)");
        Sql grouped = Sql.Name(Scratch.Name()), union = Sql.Name(Scratch.Name());
        await db.ExecuteAsync($"CREATE VIEW {grouped} AS SELECT name, COUNT(*) c FROM {big} GROUP BY name");
        await db.ExecuteAsync($"CREATE VIEW {union} AS SELECT id, name FROM {big} UNION ALL SELECT id, name FROM {big}");

        await AssertSameReadsAsync(db, $"SELECT c FROM {grouped} WHERE name = {"n5"}", $"SELECT c FROM {grouped} WHERE name = 'n5'");
        await AssertSameReadsAsync(db, $"SELECT id FROM {union} WHERE name = {"n5"}", $"SELECT id FROM {union} WHERE name = 'n5'");
        await AssertSameReadsAsync(
            db,
            $"SELECT id FROM (SELECT * FROM {big} UNION ALL SELECT * FROM {big}) u WHERE name = {"n5"}",
            $"SELECT id FROM (SELECT * FROM {big} UNION ALL SELECT * FROM {big}) u WHERE name = 'n5'");
    }

    [TestMethod, OnTargets(Target.Binary, Target.X, Needs = Feature.FunctionalIndexes)]
    public async Task A_bound_path_or_constant_keeps_an_expression_index(Target target)
    {
        await using MySqlClient db = await target.ClientAsync();
        Sql big = await FillAsync(
            db,
            "id INT PRIMARY KEY, j JSON, phone VARCHAR(20), KEY ((CAST(j->>'$.k' AS CHAR(20)) COLLATE utf8mb4_bin)), "
            + "KEY ((CAST(j->'$.a' AS UNSIGNED ARRAY))), KEY ((RIGHT(phone, 4))), KEY ((id % 500))",
            $"n, JSON_OBJECT('k', CONCAT('n', n), 'a', JSON_ARRAY(n)), LPAD(n, 8, '0')");
        Sql select = $"SELECT id FROM {big} WHERE";

        long[] reads =
        [
            await AssertSameReadsAsync(
                db, $"{select} JSON_UNQUOTE(JSON_EXTRACT(j, {"$.k"})) = {"n5"}", $"{select} JSON_UNQUOTE(JSON_EXTRACT(j, '$.k')) = 'n5'"),
            await AssertSameReadsAsync(db, $"{select} {7} MEMBER OF (JSON_EXTRACT(j, {"$.a"}))", $"{select} 7 MEMBER OF (JSON_EXTRACT(j, '$.a'))"),
            await AssertSameReadsAsync(db, $"{select} RIGHT(phone, {4}) = {"0007"}", $"{select} RIGHT(phone, 4) = '0007'"),
            await AssertSameReadsAsync(db, $"{select} id % {500} = {7}", $"{select} id % 500 = 7"),
        ];
        reads.Should().OnlyContain(count => count < 20);
    }

    private static async Task<Sql> FillAsync(MySqlClient db, string columns, Sql values)
    {
        Sql table = await db.TableAsync(columns);
        await db.ExecuteAsync($"INSERT INTO {table} SELECT {values} FROM {Scratch.Numbers(3)}");
        await db.ExecuteAsync($"ANALYZE TABLE {table}");
        return table;
    }

    private static async Task<long> AssertSameReadsAsync(MySqlClient db, Sql bound, Sql literal)
    {
        await using MySqlSession session = await db.OpenSessionAsync();
        async Task<long> SoFarAsync() => await session.Query($"SHOW SESSION STATUS LIKE 'Handler_read%'", row => row.Get<long>(1)).SumAsync();
        async Task<long> ReadsAsync(Sql query)
        {
            long before = await SoFarAsync();
            await session.ExecuteAsync(query);
            return await SoFarAsync() - before;
        }

        // The first use of a table reads the data dictionary, and so may a statement that is prepared: the least of several is the query's.
        async Task<long> FewestAsync(Sql query) => Math.Min(await ReadsAsync(query), Math.Min(await ReadsAsync(query), await ReadsAsync(query)));

        long expected = await FewestAsync(literal);
        (await ReadsAsync(bound)).Should().BeLessThan(expected + 100, "even the first run of {0} must use the index", bound);
        (await FewestAsync(bound)).Should().Be(expected, "{0} means its literal", bound);
        return expected;
    }

    private static async Task ThriceAsync(Target target, string columns, Func<MySqlSession, Sql, Task> check)
    {
        await using MySqlClient db = await target.ClientAsync();
        await using MySqlSession session = await db.OpenSessionAsync();
        Sql table = await session.TableAsync(columns);
        for (int run = 0; run < 3; run++)
        {
            await session.ExecuteAsync($"DELETE FROM {table}");
            await check(session, table);
        }
    }
}
