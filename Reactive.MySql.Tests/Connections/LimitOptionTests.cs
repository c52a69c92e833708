using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Connections;

[TestClass]
public sealed class LimitOptionTests
{
    [TestMethod, OnTargets]
    public async Task MaxAllowedPacket_refuses_a_larger_statement_unsent_and_keeps_the_connection(Target target)
    {
        await using var db = await target.ClientAsync("maxAllowedPacket=20000");
        await using var session = await db.OpenSessionAsync();
        long id = session.Connection.Id;

        var error = await Assert.ThrowsAsync<MySqlException>(() => session.ExecuteAsync($"SELECT LENGTH({new string('x', 20_001)})"));

        (error.Number, error.Message.Contains("maxAllowedPacket")).Should().Be((1153, true));
        (await session.ScalarAsync<int>($"SELECT LENGTH({new string('x', 19_000)})"), session.Connection.Id).Should().Be((19_000, id));
    }

    [TestMethod]
    public async Task CancellationTimeout_closes_the_connection_rather_than_wait_for_a_slow_KILL()
    {
        await using var admin = await Target.Binary.ClientAsync();
        await using var proxy = await Target.Binary.ProxyAsync();
        await using var db = Target.Binary.ClientThrough(proxy, "cancellationTimeout=20ms&heartbeatInterval=0");
        await using var session = await db.OpenSessionAsync();
        (long id, Task<MySqlException> closed) = (session.Connection.Id, session.Core.Connection.Closed);
        string tag = Scratch.Name("sleep");
        using var cancel = new CancellationTokenSource();
        Task sleeping = session.ExecuteAsync($"SELECT SLEEP(600) AS {Sql.Name(tag)}", cancel.Token);
        await Eventually.TrueAsync(async () => await admin.CountRunningAsync(tag) == 1);

        // The KILL's login now takes seconds: far longer than the option allows, and well within its default.
        proxy.Latency = TimeSpan.FromMilliseconds(400);
        await cancel.CancelAsync();

        await Assert.ThrowsAsync<OperationCanceledException>(() => sleeping);
        (await closed.WaitAsync(Eventually.Patience)).Message.Should().Contain("cancellationTimeout");
        proxy.Latency = TimeSpan.Zero;

        // The server may not have noticed that the client is gone.
        await ((Task)admin.ExecuteAsync($"KILL {id}")).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task An_unset_prepStmtCacheSize_shrinks_so_that_a_full_pool_stays_within_the_servers_limit(Target target)
    {
        await using var admin = await target.ClientAsync();
        int limit = await admin.ScalarAsync<int>($"SELECT @@max_prepared_stmt_count");
        await using var db = await target.ClientAsync($"maxPoolSize={limit / 3}");

        (await CountKeptAsync(db)).Should().BeInRange(1, 3);
    }

    [TestMethod]
    public async Task The_cache_size_of_one_host_wins_over_that_of_the_URL()
    {
        SandboxServer server = await Target.Binary.ServerAsync();
        await using var db = MySqlClient.Create(
            $"mysql://test:test@(host=127.0.0.1,port={server.Port},prepStmtCacheSize=2)/test?prepStmtCacheSize=5");

        (await CountKeptAsync(db)).Should().Be(2);
    }

    /// <summary>Runs ten different statements on one connection, and tells how many stay prepared.</summary>
    private static async Task<long> CountKeptAsync(MySqlClient db)
    {
        await using var session = await db.OpenSessionAsync();
        for (int i = 0; i < 10; i++)
            await session.ExecuteAsync(Sql.Raw($"SELECT 1 + {i}"));
        return await session.StatusAsync("Com_stmt_prepare") - await session.StatusAsync("Com_stmt_close");
    }
}
