using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Routing;

/// <summary>Errors that a real cluster gives only in a brief moment, raised here by SIGNAL on a plain server.</summary>
[TestClass]
public sealed class ClusterErrorTests
{
    [TestMethod]
    public async Task A_procedure_that_is_refused_halfway_is_neither_run_again_nor_transient()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.MariaDb, 2);
        await using var db = hosts.Client("failOverReadOnly=false");
        Sql name = Sql.Name($"halfway_{Guid.NewGuid():N}");
        await db.ExecuteAsync($"CREATE TABLE {name} (n INT)");
        await db.ExecuteAsync(
            $"CREATE PROCEDURE {name}() BEGIN INSERT INTO {name} VALUES (1); {Signal(1047, "WSREP has not yet prepared node")}; END");

        await Assert.ThrowsAsync<MySqlOutcomeUnknownException>(() => db.ExecuteAsync($"CALL {name}()"));

        (await db.ScalarAsync<int>($"SELECT COUNT(*) FROM {name}")).Should().Be(1);
    }

    [TestMethod]
    public async Task Error_1047_for_another_reason_leaves_the_host_in_use()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.MariaDb, 2);
        await using var db = hosts.Client();

        await Assert.ThrowsExactlyAsync<MySqlException>(() => db.ExecuteAsync(Signal(1047, "Unknown command")));

        (await db.HostAsync()).Should().Be("A");
    }

    [TestMethod]
    public async Task An_error_during_a_commit_has_an_unknown_outcome()
    {
        await using var db = await Target.MariaDb.ClientAsync();
        Sql name = Sql.Name($"commit_{Guid.NewGuid():N}");
        await db.ExecuteAsync($"CREATE TABLE {name} (n INT)");
        await db.ExecuteAsync($"CREATE TRIGGER {name} AFTER INSERT ON {name} FOR EACH ROW {Signal(1180, "Got error 6 during COMMIT")}");

        var error = await Assert.ThrowsAsync<MySqlOutcomeUnknownException>(() => db.ExecuteAsync($"INSERT INTO {name} VALUES (1)"));

        error.Number.Should().Be(1180);
    }

    private static Sql Signal(int number, string message) =>
        Sql.Raw($"SIGNAL SQLSTATE 'HY000' SET MYSQL_ERRNO = {number}, MESSAGE_TEXT = '{message}'");
}
