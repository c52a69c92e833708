using Reactive.MySql.Sandbox;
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

            (await db.Query<(decimal, long, int)>($"SELECT d, big, GREATEST(n, {"10"}) FROM {table} LIMIT {"1"}").SingleAsync())
                .Should().Be((12345678901234567.01m + (0.01m * run), 9007199254740993 + (2 * run), 10));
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

    [TestMethod]
    public async Task On_X_a_statement_that_is_prepared_anew_is_still_pipelined_and_replaces_itself()
    {
        await using var proxy = await Target.X.ProxyAsync();
        await using MySqlClient other = await Target.X.ClientAsync();
        await using MySqlClient db = Target.X.ClientThrough(proxy, "sslMode=Disabled&xdevapi.compression=Disabled");
        Sql table = await other.TableAsync("id INT PRIMARY KEY, zip VARCHAR(9)");
        await other.ExecuteAsync($"INSERT INTO {table} VALUES (1, '')");
        await using MySqlSession session = await db.OpenSessionAsync(), blocker = await other.OpenSessionAsync();
        Task UpdateAsync(string zip) => session.ExecuteAsync($"UPDATE {table} SET zip = {zip}");
        string text = $"UPDATE {table} SET zip = ?";
        await UpdateAsync("00001");
        await using SessionTransaction blocking = await blocker.BeginTransactionAsync();
        await blocker.ExecuteAsync($"UPDATE {table} SET zip = 'x'");
        proxy.StartCapture();

        Task updates = Task.WhenAll(UpdateAsync("00002"), UpdateAsync("00003"), UpdateAsync("00004"));
        await Eventually.TrueAsync(() => proxy.GetCaptured(FaultDirection.ToServer).AsSpan().IndexOf("00004"u8) >= 0);
        await blocking.CommitAsync();
        await updates;

        (await other.ScalarAsync<string>($"SELECT zip FROM {table}")).Should().Be("00004");
        (await other.ScalarAsync<int>(
            $"SELECT COUNT(*) FROM performance_schema.prepared_statements_instances WHERE sql_text = {text}"))
            .Should().Be(1);
    }

    [TestMethod]
    public async Task On_X_a_statement_is_prepared_anew_when_the_server_has_no_room_for_another()
    {
        await using var server = await SandboxServer.StartMySqlAsync(new() { Arguments = ["--max-prepared-stmt-count=1"] });
        await using var db = MySqlClient.Create($"{server.XUrl}?maxPoolSize=1&prepStmtCacheSize=5");

        foreach (string zip in new[] { "001", "002", "003" })
            (await db.ScalarAsync<string>($"SELECT {zip}")).Should().Be(zip);

        (await db.Query($"SHOW STATUS LIKE 'Mysqlx_prep_execute'", row => row.Get<int>(1)).SingleAsync()).Should().Be(3);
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

    [TestMethod, OnTargets(Target.Binary, Target.X, Needs = Feature.InferredParameterTypes)]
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
