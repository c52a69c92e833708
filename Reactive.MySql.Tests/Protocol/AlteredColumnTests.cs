using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Protocol;

/// <summary>Statements that stay cached while another connection changes the type of their column.</summary>
[TestClass]
public sealed class AlteredColumnTests
{
    [TestMethod, OnTargets]
    public async Task A_string_is_stored_as_it_is_once_its_column_has_become_text(Target target)
    {
        await using MySqlClient db = await target.ClientAsync("maxPoolSize=1"), other = await target.ClientAsync();
        (string Type, string Value)[] cases =
        [
            ("INT", "007"), ("BIGINT", " 7"), ("DOUBLE", "1.50"), ("DOUBLE", "1E3"), ("DECIMAL(9, 2)", ".5"), ("DATE", "2024-1-2"),
            ("DATETIME(6)", "2024-01-02T03:04:05"), ("TIMESTAMP NULL", "2024-1-2"), ("TIME", "1:2:3"),
        ];
        foreach ((string type, string value) in cases)
        {
            Sql table = await other.TableAsync($"a {type}");
            await db.ExecuteAsync($"INSERT INTO {table} VALUES ({value})");
            await MakeTextAsync(other, table);

            await db.ExecuteAsync($"INSERT INTO {table} VALUES ({value})");

            (await db.ScalarAsync<string>($"SELECT a FROM {table}")).Should().Be(value, "the column was {0}", type);
        }
    }

    [TestMethod, OnTargets]
    public async Task So_are_bytes_and_a_number_that_went_into_a_date(Target target)
    {
        await using MySqlClient db = await target.ClientAsync("maxPoolSize=1"), other = await target.ClientAsync();
        foreach ((string type, object value, string stored) in new (string, object, string)[]
            { ("INT", "007"u8.ToArray(), "007"), ("DATE", 20240131, "20240131") })
        {
            Sql table = await other.TableAsync($"a {type}");
            await db.ExecuteAsync($"INSERT INTO {table} VALUES ({value})");
            await MakeTextAsync(other, table);

            await db.ExecuteAsync($"INSERT INTO {table} VALUES ({value})");

            (await db.ScalarAsync<string>($"SELECT a FROM {table}")).Should().Be(stored);
        }
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task A_cached_value_is_stored_and_compared_as_its_literal_whatever_the_column_becomes(Target target)
    {
        await using MySqlClient db = await target.ClientAsync("maxPoolSize=1"), other = await target.ClientAsync();
        (string Type, object Value, string Literal)[] cases =
        [
            ("INT", 20240131, "20240131"), ("DECIMAL(9, 2)", 1.505m, "1.505"), ("DOUBLE", 0.1, "0.1E0"), ("VARCHAR(30)", "007", "'007'"),
            ("DATE", new DateOnly(2024, 1, 31), "DATE'2024-01-31'"), ("VARBINARY(30)", "7"u8.ToArray(), "_binary'7'"),
            ("DATETIME", new DateTime(2024, 1, 31, 1, 2, 3, 450), "TIMESTAMP'2024-01-31 01:02:03.450000'"),
        ];
        static async Task<string> OutcomeAsync(MySqlClient client, Sql table, Sql value, Sql hint)
        {
            try
            {
                await client.ExecuteAsync($"DELETE FROM {table}");
                await client.ExecuteAsync($"INSERT INTO {table} VALUES ({value})");
                return await client.ScalarAsync<string>($"SELECT CONCAT(COUNT(*), ' ', IFNULL(GROUP_CONCAT(a), '')) FROM {table} {hint} WHERE a = {value}");
            }
            catch (MySqlException)
            {
                return "error";
            }
        }

        foreach ((string type, object value, string literal) in cases)
        {
            foreach (string next in cases.Select(later => later.Type))
            {
                // Through an index, some servers find the integer 2 for 1.505, and MySQL 5.7 does so only for the literal.
                Sql hint = (value, next) is (decimal, "INT") ? (Sql)$"IGNORE INDEX (a)" : default;
                Sql table = await other.TableAsync($"a {type}, KEY (a)");
                await OutcomeAsync(db, table, $"{value}", hint);
                await other.ExecuteAsync($"DELETE FROM {table}");
                await other.ExecuteAsync($"ALTER TABLE {table} MODIFY a {Sql.Raw(next)}");

                (await OutcomeAsync(db, table, $"{value}", hint)).Should().Be(await OutcomeAsync(other, table, Sql.Raw(literal), hint), "{0} became {1}", type, next);
            }
        }
    }

    [TestMethod]
    [TargetRow(Target.Binary, ""), TargetRow(Target.Binary, "useCursorFetch=true&defaultFetchSize=1"), TargetRow(Target.X, "")]
    public async Task A_string_is_compared_as_text_once_its_column_has_become_text(Target target, string options)
    {
        await using MySqlClient db = await target.ClientAsync($"maxPoolSize=1&{options}"), other = await target.ClientAsync();
        Sql table = await other.TableAsync("a INT");
        ValueTask<List<string>> FindAsync() => db.Query<string>($"SELECT a FROM {table} WHERE a = {"007"}").ToListAsync();
        (await FindAsync()).Should().BeEmpty();
        await MakeTextAsync(other, table);
        await other.ExecuteAsync($"INSERT INTO {table} VALUES ('7'), ('007')");

        (await FindAsync()).Should().Equal("007");
    }

    [TestMethod, OnTargets(Target.Binary, Target.X, Needs = Feature.InferredParameterTypes)]
    public async Task A_string_that_stands_for_a_number_is_exact_on_every_run(Target target)
    {
        await using MySqlClient db = await target.ClientAsync("maxPoolSize=1");
        Sql table = await db.TableAsync("d DECIMAL(20, 2), big BIGINT, n INT");
        await db.ExecuteAsync($"INSERT INTO {table} VALUES (12345678901234567.01, 9007199254740993, 9)");

        for (int run = 1; run <= 3; run++)
        {
            await db.ExecuteAsync($"UPDATE {table} SET d = d + {"0.01"}, big = big + {"2"}");

            (await db.Query<(decimal, long, decimal)>($"SELECT d, big, ABS(d) - {"0.01"} - d FROM {table} LIMIT {"1"}").SingleAsync())
                .Should().Be((12345678901234567.01m + (0.01m * run), 9007199254740993 + (2 * run), -0.01m));
        }
    }

    [TestMethod]
    [TargetRow(Target.Binary, true, Needs = Feature.InferredParameterTypes), TargetRow(Target.X, true)]
    [TargetRow(Target.Binary, false, Needs = Feature.InferredParameterTypes), TargetRow(Target.X, false)]
    public async Task A_string_that_stands_for_a_number_is_exact_in_a_batch(Target target, bool continues)
    {
        await using MySqlClient db = await target.ClientAsync($"continueBatchOnError={continues}");
        Sql table = await db.TableAsync("big BIGINT");
        await db.ExecuteAsync($"INSERT INTO {table} VALUES (9007199254740993)");

        await db.ExecuteBatchAsync(Enumerable.Range(0, 5).Select(_ => (Sql)$"UPDATE {table} SET big = big + {"2"}"));

        (await db.ScalarAsync<long>($"SELECT big FROM {table}")).Should().Be(9007199254741003);
    }

    [TestMethod, OnTargets(Target.Binary, Target.X)]
    public async Task A_statement_that_can_no_longer_be_prepared_gives_the_servers_reason_and_recovers(Target target)
    {
        await using MySqlClient db = await target.ClientAsync("maxPoolSize=1"), other = await target.ClientAsync();
        Sql table = await other.TableAsync("a INT");
        Task InsertAsync(string value) => db.ExecuteAsync($"INSERT INTO {table} (a) VALUES ({value})");
        await InsertAsync("1");
        await other.ExecuteAsync($"ALTER TABLE {table} CHANGE a b INT");

        (await Assert.ThrowsAsync<MySqlException>(() => InsertAsync("2"))).Message.Should().Contain("Unknown column");
        await other.ExecuteAsync($"ALTER TABLE {table} CHANGE b a VARCHAR(9)");
        await InsertAsync("x");

        (await db.Query<string>($"SELECT a FROM {table} ORDER BY a").ToListAsync()).Should().Equal("1", "x");
    }

    [TestMethod, OnTargets(Target.Binary, Needs = Feature.InferredParameterTypes)]
    public async Task Text_that_the_former_character_set_lacks_is_refused_only_once(Target target)
    {
        await using MySqlClient db = await target.ClientAsync("maxPoolSize=1"), other = await target.ClientAsync();
        Sql table = await other.TableAsync("a VARCHAR(9) CHARACTER SET latin1");
        Task InsertAsync(string text) => db.ExecuteAsync($"INSERT INTO {table} VALUES ({text})");
        await InsertAsync("a");
        await other.ExecuteAsync($"ALTER TABLE {table} CONVERT TO CHARACTER SET utf8mb4");

        (await Assert.ThrowsAsync<MySqlException>(() => InsertAsync("ж"))).Message.Should().Contain("run the statement again");
        await InsertAsync("ж");

        (await db.Query<string>($"SELECT a FROM {table} ORDER BY a").ToListAsync()).Should().Equal("a", "ж");
    }

    private static async Task MakeTextAsync(MySqlClient db, Sql table)
    {
        await db.ExecuteAsync($"DELETE FROM {table}");
        await db.ExecuteAsync($"ALTER TABLE {table} MODIFY a VARCHAR(40)");
    }
}
