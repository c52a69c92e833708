using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Pooling;

/// <summary>What a reset must keep, on servers whose settings make that hard.</summary>
[TestClass]
public sealed class ResetTests
{
    [TestMethod]
    public async Task A_branch_that_stays_with_its_connection_survives_the_pool_and_a_reset()
    {
        await using var server = await SandboxServer.StartMySqlAsync(new SandboxOptions { Arguments = ["--xa-detach-on-prepare=OFF"] });
        await server.ExecuteAsync("""
            CREATE TABLE test.t (id INT PRIMARY KEY);
            DELIMITER //
            CREATE PROCEDURE test.hidden(n INT) BEGIN XA START 'x'; INSERT INTO test.t VALUES (n); XA END 'x'; XA PREPARE 'x'; END//
            """);

        int id = 0;
        foreach (string url in new[] { server.Url, server.XUrl })
        {
            await using var db = MySqlClient.Create($"{url}?maxPoolSize=1");
            foreach ((bool isHidden, bool resets) in new[] { (false, false), (true, false), (false, true), (true, true) })
            {
                await using (var session = await db.OpenSessionAsync())
                {
                    await session.ExecuteBatchAsync(isHidden
                        ? [$"CALL hidden({++id})"]
                        : [$"XA START 'x'", $"INSERT INTO t VALUES ({++id})", $"XA END 'x'", $"XA PREPARE 'x'"]);
                    if (resets)
                        await session.ResetAsync();
                }

                await db.ExecuteAsync($"INSERT INTO t VALUES ({++id})");
                await db.CommitXaAsync(new Xid("x"));

                (await server.ExecuteAsync("SELECT COUNT(*) FROM test.t")).Trim().Should().Be($"{id}");
            }
        }
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task Every_borrower_gets_what_init_connect_set(Target target)
    {
        await using var server = await target.StartServerAsync();
        await server.ExecuteAsync("""
            CREATE USER plain IDENTIFIED BY 'plain';
            GRANT ALL ON test.* TO plain;
            CREATE TABLE test.logins (id INT);
            CREATE PROCEDURE test.set_up() SET time_zone = '+03:00', group_concat_max_len = 4321, @tenant = 7;
            """);
        Sql look = $"SELECT CONCAT_WS(' ', @@time_zone, @@group_concat_max_len, @tenant, @mine)";

        foreach ((string script, string expected, bool isReused) in new[]
        {
            ("SET time_zone='+03:00'; SET NAMES utf8mb4, @@session.group_concat_max_len = IF(1, 4321, 0)", "+03:00 4321", true),
            ("INSERT INTO test.logins VALUES (1); SET SESSION group_concat_max_len = 4321, time_zone = '+03:00'", "+03:00 4321", true),
            ("SET time_zone='+03:00', group_concat_max_len = 4321, @tenant = 7", "+03:00 4321 7", false),
            ("CALL test.set_up()", "+03:00 4321 7", false),
        })
        {
            await server.ExecuteAsync($"SET GLOBAL init_connect = \"{script}\"");
            await using var db = MySqlClient.Create(MySqlOptions.Parse($"{server.Url}?maxPoolSize=1") with { User = "plain", Password = "plain" });
            long first;
            await using (var session = await db.OpenSessionAsync())
            {
                first = session.Connection.Id;
                (await session.ScalarAsync<string>(look)).Should().Be(expected);
                await session.ExecuteAsync($"SET @mine = 1, time_zone = '-01:00'");
            }

            await using var next = await db.OpenSessionAsync();
            (await next.ScalarAsync<string>(look), next.Connection.Id == first).Should().Be((expected, isReused), script);
            await next.ExecuteAsync($"SET @mine = 1");
            await next.ResetAsync();
            (await next.ScalarAsync<string>(look)).Should().Be(expected, script);
        }

        // The server does not run it for an administrator, so a reset must not bring it in.
        await server.ExecuteAsync("SET GLOBAL init_connect = \"SET time_zone = '+03:00'\"");
        await using var administrator = MySqlClient.Create(server.Url);
        await using var own = await administrator.OpenSessionAsync();
        await own.ResetAsync();
        (await own.ScalarAsync<string>($"SELECT @@time_zone")).Should().Be("SYSTEM");
    }

    [TestMethod]
    public async Task The_collation_of_init_connect_is_overridden_and_the_X_Protocol_does_not_run_it()
    {
        await using var server = await Target.Binary.StartServerAsync();
        await server.ExecuteAsync("""
            CREATE USER plain IDENTIFIED BY 'plain';
            GRANT ALL ON test.* TO plain;
            SET GLOBAL init_connect = "SET NAMES latin1 COLLATE latin1_bin, time_zone = '+03:00'";
            """);

        foreach ((string url, string zone) in new[] { (server.Url, "+03:00"), (server.XUrl, "SYSTEM") })
        {
            await using var db = MySqlClient.Create(MySqlOptions.Parse(url) with { User = "plain", Password = "plain" });
            (await db.ScalarAsync<string>($"SELECT CONCAT(@@time_zone, ' ', @@collation_connection)")).Should().StartWith($"{zone} utf8mb4");
        }
    }
}
