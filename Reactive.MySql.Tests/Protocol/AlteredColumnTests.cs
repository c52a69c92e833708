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

    [TestMethod, OnTargets(Except = [Target.X])]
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

    [TestMethod]
    [DataRow(Target.Binary, ""), DataRow(Target.Binary, "useCursorFetch=true&defaultFetchSize=1"), DataRow(Target.X, "")]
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

    [TestMethod, OnTargets(Target.Binary, Target.X)]
    public async Task A_string_that_stands_for_a_number_is_exact_on_every_run(Target target)
    {
        await using MySqlClient db = await target.ClientAsync("maxPoolSize=1");
        Sql table = await db.TableAsync("d DECIMAL(20, 2), big BIGINT, n INT");
        await db.ExecuteAsync($"INSERT INTO {table} VALUES (12345678901234567.01, 9007199254740993, 9)");

        for (int run = 1; run <= 3; run++)
        {
            await db.ExecuteAsync($"UPDATE {table} SET d = d + {"0.01"}, big = big + {"2"}");

            (await db.Query<(decimal, long, int)>($"SELECT d, big, GREATEST(n, {"10"}) FROM {table} LIMIT {"1"}").SingleAsync())
                .Should().Be((12345678901234567.01m + (0.01m * run), 9007199254740993 + (2 * run), 10));
        }
    }

    [TestMethod]
    public async Task Only_a_statement_whose_values_would_be_converted_is_prepared_anew()
    {
        await using MySqlClient db = await Target.Binary.ClientAsync();
        Sql table = await db.TableAsync("a INT, b VARCHAR(9)");
        await using MySqlSession session = await db.OpenSessionAsync();

        for (int run = 0; run < 3; run++)
        {
            await session.ExecuteAsync($"INSERT INTO {table} VALUES ({7}, {"007"})");
            await session.ExecuteAsync($"INSERT INTO {table} VALUES ({"007"}, {"007"})");
        }

        (await session.StatusAsync("Com_stmt_prepare"), await session.StatusAsync("Com_stmt_close")).Should().Be((1 + 3, 2));
    }

    [TestMethod, OnTargets(Target.Binary, Target.X)]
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
