using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Routing;

/// <summary>A server that turns read-only still answers every ping. Only its refusal of a write shows that it has been demoted.</summary>
[TestClass]
public sealed class DemotionTests
{
    private static readonly Dictionary<ServerKind, (SandboxServer Old, SandboxServer New)> Pairs = [];

    private SandboxServer _old;
    private SandboxServer _new;

    [ClassCleanup]
    public static async Task StopAsync()
    {
        foreach (var pair in Pairs.Values)
        {
            await pair.Old.DisposeAsync();
            await pair.New.DisposeAsync();
        }
    }

    [TestInitialize]
    public Task ResetAsync() => UseServersAsync(ServerKind.MySql);

    [TestMethod, OnTargets(Target.Binary, Target.X)]
    public async Task Pooled_connections_to_a_demoted_server_are_replaced_and_its_name_is_resolved_again(Target target)
    {
        await UseServersAsync(target.Kind());
        await using var hosts = ProxiedHosts.Of(target, _old);
        await using var db = hosts.Client("minPoolSize=3");
        await using var session = await db.OpenSessionAsync();
        await Eventually.TrueAsync(() => db.Hosts[0].OpenConnections == 3);

        await DemoteAsync(_old);
        hosts['A'].Retarget(target == Target.X ? _new.XPort : _new.Port);
        await db.PingAsync();
        await db.ExecuteAsync($"INSERT INTO t VALUES ({1})");
        await session.ExecuteAsync($"INSERT INTO t VALUES (2)");

        (await RowsAsync()).Should().Equal("", "1,2");
        (await Task.WhenAll(Enumerable.Range(0, 10).Select(_ => db.ScalarAsync<int>($"SELECT @@port")))).Should()
            .OnlyContain(port => port == _new.Port);
    }

    [TestMethod]
    public async Task A_name_that_still_leads_to_the_demoted_server_gives_its_error_and_reads_go_on()
    {
        await using var db = MySqlClient.Create(_old.Url);
        await DemoteAsync(_old);

        (await Assert.ThrowsAsync<MySqlException>(() => db.ExecuteAsync($"INSERT INTO t VALUES (1)"))).Code.Should()
            .Be(MySqlErrorCode.OptionPreventsStatement);

        (await db.ScalarAsync<int>($"SELECT COUNT(*) FROM t")).Should().Be(0);
    }

    [TestMethod]
    public async Task Another_cause_of_error_1290_costs_no_connection()
    {
        await using var db = MySqlClient.Create(_old.Url);
        long id = await db.ScalarAsync<long>($"SELECT CONNECTION_ID()");

        var error = await Assert.ThrowsAsync<MySqlException>(() => db.ExecuteAsync($"SELECT 1 INTO OUTFILE '/nonexistent/out'"));

        (error.Code, await db.ScalarAsync<long>($"SELECT CONNECTION_ID()")).Should().Be((MySqlErrorCode.OptionPreventsStatement, id));
    }

    [TestMethod, OnTargets(Target.Binary, Target.X)]
    public async Task A_writable_failover_list_follows_the_writable_host_and_returns_when_the_role_does(Target target)
    {
        await UseServersAsync(target.Kind());
        await using var hosts = ProxiedHosts.Of(target, _old, _new);
        await using var db = hosts.Client("failOverReadOnly=false&queriesBeforeRetryMaster=1&heartbeatInterval=300");
        await using var session = await db.OpenSessionAsync();
        var states = hosts.Record(db.StateChanges);

        await DemoteAsync(_old);
        await session.ExecuteAsync($"INSERT INTO t VALUES (1)");
        await db.ExecuteAsync($"INSERT INTO t VALUES (2)");

        (await RowsAsync()).Should().Equal("", "1,2");
        (await states.NextAsync("Connected A", "Reconnecting A", "FailedOver B"))[1].Error.Message.Should().Contain("read-only");
        db.Hosts[0].Role.Should().Be(MySqlHostRole.Replica);
        await _old.ExecuteAsync("SET GLOBAL read_only = OFF");
        await states.NextAsync("Connected A");
    }

    [TestMethod]
    public async Task The_role_is_checked_after_the_login()
    {
        await DemoteAsync(_old);
        await using var hosts = ProxiedHosts.Of(Target.Binary, _old, _new);
        await using var db = hosts.Client("failOverReadOnly=false");

        (await db.HostAsync()).Should().Be("B");
    }

    [TestMethod]
    public async Task Load_balancing_stops_writing_to_a_demoted_host()
    {
        await using var hosts = ProxiedHosts.Of(Target.Binary, _old, _new);
        await using var db = hosts.Client("ha.loadBalanceStrategy=roundRobin", MySqlTopology.LoadBalance);
        await db.WarmAsync();
        await DemoteAsync(_old);

        for (int i = 0; i < 4; i++)
            await db.ExecuteAsync($"INSERT INTO t VALUES ({i})");

        (await RowsAsync()).Should().Equal("", "0,1,2,3");
    }

    [TestMethod]
    [DataRow("call")]
    [DataRow("transaction")]
    [DataRow("stream")]
    [DataRow("variable")]
    public async Task A_refusal_is_passed_on_where_running_again_could_be_wrong(string kind)
    {
        await using var hosts = ProxiedHosts.Of(Target.Binary, _old, _new);
        await using var db = hosts.Client("failOverReadOnly=false");
        await using var session = await db.OpenSessionAsync();
        await session.ExecuteAsync(Sql.Raw(kind switch { "transaction" => "BEGIN", "variable" => "SET @a = 1", _ => "DO 1" }));
        await DemoteAsync(_old);
        using var stream = new MemoryStream("7"u8.ToArray());
        Sql write =
            kind switch { "call" => (Sql)$"CALL p()", "stream" => $"INSERT INTO t VALUES ({stream})", _ => $"INSERT INTO t VALUES (@a)" };

        (await Assert.ThrowsAsync<MySqlException>(() => session.ExecuteAsync(write))).Code.Should()
            .Be(MySqlErrorCode.OptionPreventsStatement);

        (await RowsAsync()).Should().Equal("", "");
        (await db.HostAsync()).Should().Be("B");
    }

    [TestMethod]
    public async Task An_offline_server_is_left_for_the_next()
    {
        foreach (SandboxServer server in new[] { _old, _new })
            await server.ExecuteAsync("CREATE USER plain IDENTIFIED BY 'plain'");
        await using var hosts = ProxiedHosts.Of(Target.Binary, _old, _new);
        await using var db = hosts.Client(configure: options => options with { User = "plain", Password = "plain", Database = null });
        await db.PingAsync();
        var states = hosts.Record(db.StateChanges);

        // While it goes offline the server cuts every link without a word, and so would cut a login that came too soon.
        hosts['A'].Freeze();
        await _old.ExecuteAsync("SET GLOBAL offline_mode = ON");
        hosts['A'].Thaw();
        try
        {
            var changes = await states.NextAsync("Connected A", "Reconnecting A", "FailedOver B");
            ((MySqlException)changes[2].Error).Code.Should().Be(MySqlErrorCode.ServerOffline);
        }
        finally
        {
            await _old.ExecuteAsync("SET GLOBAL offline_mode = OFF");
        }
    }

    private static Task<string> DemoteAsync(SandboxServer server) => server.ExecuteAsync("SET GLOBAL super_read_only = ON");

    private Task<string[]> RowsAsync() =>
        Task.WhenAll(
            new[] { _old, _new }.Select(server => server.ExecuteAsync("SELECT COALESCE(GROUP_CONCAT(n ORDER BY n), '') FROM test.t")));

    private static async Task<SandboxServer> StartAsync(ServerKind kind)
    {
        SandboxServer server = await kind.StartAsync();
        await server.ExecuteAsync("CREATE TABLE test.t (n INT); CREATE PROCEDURE test.p() INSERT INTO test.t VALUES (0)");
        return server;
    }

    private async Task UseServersAsync(ServerKind kind)
    {
        if (!Pairs.ContainsKey(kind))
            Pairs[kind] = (await StartAsync(kind), await StartAsync(kind));
        (_old, _new) = Pairs[kind];
        await Task.WhenAll(new[] { _old, _new }.Select(server => server.ExecuteAsync("SET GLOBAL read_only = OFF; DELETE FROM test.t")));
    }
}
