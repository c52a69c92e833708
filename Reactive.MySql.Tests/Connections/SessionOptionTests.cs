using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Connections;

[TestClass]
public sealed class SessionOptionTests
{
    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task Connection_attributes_reach_the_server_unless_none(Target target)
    {
        async Task<List<string>> AttributesAsync(string options)
        {
            await using var db = await target.ClientAsync(options);
            return await db.Query<string>(
                $"SELECT CONCAT(attr_name, '=', attr_value) FROM performance_schema.session_connect_attrs WHERE processlist_id = CONNECTION_ID()").ToListAsync();
        }

        (await AttributesAsync("connectionAttributes=team:é,tier:web&applicationName=shop"))
            .Should().Contain(["team=é", "tier=web", "program_name=shop", "_client_name=Reactive.MySql", $"_pid={Environment.ProcessId}"]);
        (await AttributesAsync("paranoid=true")).Should().Equal("_client_name=Reactive.MySql");
        (await AttributesAsync("connectionAttributes=none")).Should().BeEmpty();
        (await AttributesAsync("useConfigs=maxPerformance")).Should().BeEmpty();
    }

    [TestMethod, OnTargets(Except = [Target.Text, Target.MariaDbText])]
    public async Task CreateDatabaseIfNotExist_creates_it_whatever_its_name(Target target)
    {
        string name = Scratch.Name("é `db");
        await using var plain = await target.ClientAsync(configure: options => options with { Database = name });
        await using var creating = await target.ClientAsync("createDatabaseIfNotExist=true", options => options with { Database = name });

        (await Assert.ThrowsAsync<MySqlException>(() => plain.PingAsync())).Code.Should().Be(MySqlErrorCode.UnknownDatabase);
        (await creating.ScalarAsync<string>($"SELECT DATABASE()")).Should().Be(name);
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task InteractiveClient_takes_interactive_timeout_also_after_a_reset(Target target)
    {
        await using var server = await target.StartServerAsync("--interactive-timeout=777");
        await using var plain = MySqlClient.Create(server.Url);
        await using var interactive = MySqlClient.Create($"{server.Url}?interactiveClient=true");
        await using var session = await interactive.OpenSessionAsync();

        (await plain.ScalarAsync<int>($"SELECT @@wait_timeout")).Should().Be(28800);
        (await session.ScalarAsync<int>($"SELECT @@wait_timeout")).Should().Be(777);
        await session.ResetAsync();
        (await session.ScalarAsync<int>($"SELECT @@wait_timeout")).Should().Be(777);
    }

    [TestMethod, OnTargets]
    public async Task An_update_counts_matched_rows_unless_useAffectedRows(Target target)
    {
        await using var matched = await target.ClientAsync();
        await using var changed = await target.ClientAsync("useAffectedRows=true");
        Sql table = await matched.TableAsync();
        await matched.ExecuteAsync($"INSERT INTO {table} VALUES (1), (2), (3), (4)");

        (await matched.ExecuteAsync($"UPDATE {table} SET id = id + {0}")).AffectedRows.Should().Be(4);
        (await changed.ExecuteAsync($"UPDATE {table} SET id = id + {0}")).AffectedRows.Should().Be(0);
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task Configured_settings_hold_after_login_and_again_after_a_reset(Target target)
    {
        await using var db = await target.ClientAsync(
            "connectionCollation=latin1_bin&characterSetResults=utf8mb4&serverTimezone=-03:30&netTimeoutForStreamingResults=77"
            + "&sessionVariables=@a=CONCAT('x;', ','),max_error_count=9;sql_mode='ANSI_QUOTES,NO_ZERO_DATE'");
        await using var session = await db.OpenSessionAsync();
        Sql settings = $"""
            SELECT CONCAT_WS(' ', @@collation_connection, @@character_set_results, @@time_zone, @@net_write_timeout, @a, @@max_error_count, @@sql_mode)
            """;
        const string Expected = "latin1_bin utf8mb4 -03:30 77 x;, 9 ANSI_QUOTES,NO_ZERO_DATE";

        (await session.ScalarAsync<string>(settings)).Should().Be(Expected);
        await session.ExecuteAsync($"SET NAMES gbk, time_zone = '+01:00', @a = 1");
        await session.ResetAsync();
        (await session.ScalarAsync<string>(settings)).Should().Be(Expected);
    }

    [TestMethod]
    public async Task JdbcCompliantTruncation_makes_a_lax_server_strict()
    {
        await using var server = await SandboxServer.StartMariaDbAsync(new() { Arguments = ["--sql-mode="] });
        await using var strict = MySqlClient.Create(server.Url);
        await using var lax = MySqlClient.Create($"{server.Url}?jdbcCompliantTruncation=false");
        Sql insert = $"INSERT INTO {await lax.TableAsync("v CHAR(1)")} VALUES ({"long"})";

        await Assert.ThrowsAsync<MySqlTruncationException>(() => strict.ExecuteAsync(insert));
        (await lax.ExecuteAsync(insert)).WarningCount.Should().Be(1);
    }

    [TestMethod, OnTargets(Except = [Target.Text, Target.MariaDbText])]
    public async Task ServerTimezone_takes_a_name_where_the_server_knows_it_and_else_a_settled_offset(Target target)
    {
        await (await target.ServerAsync()).LoadTimeZonesAsync(["Europe/Berlin"]);
        await using var named = await target.ClientAsync("serverTimezone=W. Europe Standard Time");
        await using var unknown = await target.ClientAsync("serverTimezone=Asia/Kathmandu");
        var summer = new DateTimeOffset(2024, 7, 1, 0, 0, 0, TimeSpan.Zero);

        (await named.ScalarAsync<string>($"SELECT @@time_zone")).Should().Be("Europe/Berlin");
        (await unknown.ScalarAsync<string>($"SELECT @@time_zone")).Should().Be("+05:45");
        foreach (DateTimeOffset moment in new[] { summer, summer.AddMonths(6) })
        {
            (await named.ScalarAsync<long>($"SELECT UNIX_TIMESTAMP({moment})")).Should().Be(moment.ToUnixTimeSeconds());
            (await unknown.ScalarAsync<long>($"SELECT UNIX_TIMESTAMP({moment})")).Should().Be(moment.ToUnixTimeSeconds());
        }
    }

    [TestMethod, OnTargets(Except = [Target.Text, Target.MariaDbText])]
    public async Task Without_readOnlyPropagatesToServer_the_read_only_side_can_write(Target target)
    {
        await using var db = await target.ClientAsync("readOnlyPropagatesToServer=false");

        (await db.ReadOnly.ExecuteAsync($"INSERT INTO {await db.TableAsync()} VALUES (1)")).AffectedRows.Should().Be(1);
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task IgnoreNonTxTables_accepts_a_rollback_that_could_not_undo_everything(Target target)
    {
        async Task RollBackAsync(string options)
        {
            await using var db = await target.ClientAsync(options);
            await using var session = await db.OpenSessionAsync();
            Sql table = Sql.Name(Scratch.Name());
            await db.ExecuteAsync($"CREATE TABLE {table} (id INT) ENGINE = MyISAM");
            await using var transaction = await session.BeginTransactionAsync();
            await session.ExecuteAsync($"INSERT INTO {table} VALUES (1)");
            await transaction.RollbackAsync();
        }

        (await Assert.ThrowsAsync<MySqlException>(() => RollBackAsync(""))).Code.Should().Be(MySqlErrorCode.IncompleteRollback);
        await RollBackAsync("ignoreNonTxTables=true");
    }
}
