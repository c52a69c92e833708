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
    [DataRow(Target.Binary, ""), DataRow(Target.Binary, "useCursorFetch=true&defaultFetchSize=1")]
    [DataRow(Target.Binary, "emulateUnsupportedPstmts=false"), DataRow(Target.X, "")]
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
    public async Task A_query_that_compares_a_string_with_a_number_keeps_every_digit_of_a_FLOAT(Target target)
    {
        await using MySqlClient db = await target.ClientAsync("maxPoolSize=1");
        Sql table = await db.TableAsync("a INT, f FLOAT");
        await db.ExecuteAsync($"INSERT INTO {table} VALUES (7, {1.2345678f})");

        for (int run = 0; run < 3; run++)
            (await db.ScalarAsync<float>($"SELECT f FROM {table} WHERE a = {"7"}")).Should().Be(1.2345678f);
    }

    [TestMethod]
    public async Task A_statement_is_prepared_once_whether_its_values_fit_or_go_as_text()
    {
        await using MySqlClient db = await Target.Binary.ClientAsync();
        Sql table = await db.TableAsync("a INT, b VARCHAR(9)");
        await using MySqlSession session = await db.OpenSessionAsync();

        for (int run = 0; run < 3; run++)
        {
            await session.ExecuteAsync($"INSERT INTO {table} VALUES ({7}, {"007"})");
            await session.ExecuteAsync($"INSERT INTO {table} VALUES ({"007"}, {"007"})");
        }

        (await session.StatusAsync("Com_stmt_prepare")).Should().Be(2);
        (await session.StatusAsync("Com_stmt_execute")).Should().Be(3 + 1);
    }

    private static async Task MakeTextAsync(MySqlClient db, Sql table)
    {
        await db.ExecuteAsync($"DELETE FROM {table}");
        await db.ExecuteAsync($"ALTER TABLE {table} MODIFY a VARCHAR(40)");
    }
}
