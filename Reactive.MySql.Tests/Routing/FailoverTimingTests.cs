using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Routing;

/// <summary>The client's clock moves only when a test moves it, so these show how long it waits, however slow the machine is.</summary>
[TestClass]
public sealed class FailoverTimingTests
{
    private readonly TestClock _time = new();

    [TestMethod, OnTargets(Target.Binary, Target.X)]
    public async Task With_the_first_host_dead_the_next_query_succeeds_without_any_pause(Target target)
    {
        await using var first = await target.StartServerAsync();
        SandboxServer second = await target.ServerAsync();
        string url = target == Target.X
            ? SandboxServer.UrlFor("mysqlx", first.XPort, second.XPort)
            : SandboxServer.UrlFor("mysql", first.Port, second.Port);
        await using var db = MySqlClient.Create(MySqlOptions.Parse(url) with { TimeProvider = _time });
        (await db.ScalarAsync<int>($"SELECT @@port")).Should().Be(first.Port);
        Task closed = db.Context.Router.Pools.First().Connections.Single().Closed;
        _time.Advance(TimeSpan.FromSeconds(1));

        await first.KillAsync();
        await closed;

        (await db.ScalarAsync<int>($"SELECT @@port").WaitAsync(Eventually.Patience)).Should().Be(second.Port);
    }

    [TestMethod]
    public async Task A_frozen_first_host_costs_two_seconds_of_connectTimeout_and_is_preferred_again_once_it_answers()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 2);
        await using var db = hosts.Client("connectTimeout=30000", configure: options => options with { TimeProvider = _time });
        var states = hosts.Record(db.StateChanges);
        hosts['A'].Freeze();

        Task<string> query = db.HostAsync();
        _time.Advance(TimeSpan.FromSeconds(2));

        (await query.WaitAsync(Eventually.Patience)).Should().Be("B");
        await states.NextAsync("Disconnected", "Connecting A", "FailedOver B");
        hosts['A'].Thaw();
        await states.NextAsync("Connected A");
    }
}
