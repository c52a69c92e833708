using System.Diagnostics;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Routing;

[TestClass, DoNotParallelize]
public sealed class FailoverTimingTests
{
    [TestMethod, OnTargets(Target.Binary, Target.X)]
    public async Task With_the_first_host_dead_the_next_query_succeeds_within_500_ms(Target target)
    {
        await using var first = await SandboxServer.StartMySqlAsync();
        SandboxServer second = await target.ServerAsync();
        await using var db = MySqlClient.Create(target == Target.X
            ? SandboxServer.UrlFor("mysqlx", first.XPort, second.XPort)
            : SandboxServer.UrlFor("mysql", first.Port, second.Port));
        (await db.ScalarAsync<int>($"SELECT @@port")).Should().Be(first.Port);
        Task closed = db.Context.Router.Pools.First().Connections.Single().Closed;
        await first.KillAsync();
        await closed;

        var watch = Stopwatch.StartNew();
        int port = await db.ScalarAsync<int>($"SELECT @@port");

        Console.WriteLine($"Took {watch.ElapsedMilliseconds} ms");
        watch.ElapsedMilliseconds.Should().BeLessThan(500);
        port.Should().Be(second.Port);
    }

    [TestMethod]
    public async Task A_frozen_first_host_does_not_use_up_connectTimeout_and_is_preferred_again_once_it_answers()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 2);
        await using var db = hosts.Client("connectTimeout=30000");
        var states = hosts.Record(db.StateChanges);
        hosts['A'].Freeze();

        var watch = Stopwatch.StartNew();
        (await db.HostAsync()).Should().Be("B");

        Console.WriteLine($"Took {watch.ElapsedMilliseconds} ms");
        watch.ElapsedMilliseconds.Should().BeLessThan(5000);
        await states.NextAsync("Disconnected", "Connecting A", "FailedOver B");
        hosts['A'].Thaw();
        await states.NextAsync("Connected A");
    }
}
