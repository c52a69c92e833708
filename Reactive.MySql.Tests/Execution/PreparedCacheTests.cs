using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Execution;

[TestClass]
public sealed class PreparedCacheTests
{
    [TestMethod, OnTargets]
    public async Task The_cache_is_keyed_by_parameter_types(Target target)
    {
        await using var db = await target.ClientAsync("maxPoolSize=1");
        Sql table = await db.TableAsync("id INT PRIMARY KEY AUTO_INCREMENT, v VARCHAR(9)");

        foreach (object value in new object[] { null, 7, "007", null, 1.5m, "1.50" })
            await db.ExecuteAsync($"INSERT INTO {table} (v) VALUES ({value})");

        (await db.Query<string>($"SELECT v FROM {table} ORDER BY id").ToListAsync()).Should().Equal(null, "7", "007", null, "1.5", "1.50");
    }

    [TestMethod, OnTargets]
    public async Task The_cache_is_keyed_by_database_and_follows_the_sql_mode(Target target)
    {
        await using var db = await target.ClientAsync();
        await using var session = await db.OpenSessionAsync();
        (string name, string other) = (Scratch.Name(), Scratch.Name("db"));
        await session.ExecuteAsync($"CREATE DATABASE {Sql.Name(other)}");
        await session.ExecuteAsync($"CREATE VIEW {Sql.Name(name)} AS SELECT 1 AS v");
        await session.ExecuteAsync($"CREATE VIEW {Sql.Name(other, name)} AS SELECT 2 AS v");
        Sql query = $"SELECT v || 0 FROM {Sql.Name(name)} WHERE {1} UNION ALL SELECT v FROM {Sql.Name(name)}";

        (await session.Query<int>(query).ToListAsync()).Should().Equal(1, 1);
        await session.ChangeDatabaseAsync(other);
        (await session.Query<int>(query).ToListAsync()).Should().Equal(1, 2);
        await session.ExecuteAsync($"SET sql_mode = 'PIPES_AS_CONCAT'");
        (await session.Query<string>(query).ToListAsync()).Should().Equal("20", "2");
        session.Database.Should().Be(other);
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task The_least_recently_used_statement_is_closed(Target target)
    {
        await using var db = await target.ClientAsync("maxPoolSize=1&prepStmtCacheSize=2");

        foreach (string text in new[] { "SELECT 1", "SELECT 2", "SELECT 1", "SELECT 3", "SELECT 1" })
            await db.ExecuteAsync(Sql.Raw(text));

        (await db.StatusAsync("Com_stmt_prepare"), await db.StatusAsync("Com_stmt_close")).Should().Be((3L, 1L));
    }

    [TestMethod, OnTargets]
    public async Task A_reset_clears_the_session_and_its_statements_still_run(Target target)
    {
        await using var db = await target.ClientAsync();
        await using var session = await db.OpenSessionAsync();
        await session.ExecuteAsync($"SET @a = 1");
        await session.ScalarAsync<int>($"SELECT {1}");

        await session.ResetAsync();
        await session.PingAsync();

        (await session.ScalarAsync<int?>($"SELECT @a"), await session.ScalarAsync<int>($"SELECT {2}")).Should().Be((null, 2));
    }
}
