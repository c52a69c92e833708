using System.Collections.Concurrent;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Routing;

/// <summary>Each time is shorter than its default, and the clock stops there, so the default in its place would never run out.</summary>
[TestClass]
public sealed class RoutingTimeTests
{
    private readonly Clock _clock = new();

    [TestMethod]
    public async Task A_silent_connection_is_dropped_after_loadBalancePingTimeout()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 1);
        await using var db = Client(hosts, "loadBalancePingTimeout=321&heartbeatInterval=0", MySqlTopology.LoadBalance);
        await db.PingAsync();
        Task<MySqlException> closed = db.Context.Router.Pools.Single().Connections.Single().Closed;
        hosts['A'].Freeze();

        Task<int> query = db.ScalarAsync<int>($"/* ping */ SELECT 1");
        await _clock.RunOutAsync(TimeSpan.FromMilliseconds(321));

        (await closed.WaitAsync(Eventually.Patience)).Message.Should().Contain("loadBalancePingTimeout");
        await db.DisposeAsync();
        await ((Task)query).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    [TestMethod]
    public async Task A_removed_host_is_closed_after_loadBalanceHostRemovalGracePeriod()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 2);
        await using var db = Client(hosts, "loadBalanceHostRemovalGracePeriod=321&heartbeatInterval=0", MySqlTopology.LoadBalance);
        await db.WarmAsync();
        await using var session = await db.OpenSessionAsync();
        await session.ExecuteAsync($"BEGIN");
        Task<MySqlException> closed = session.Core.Connection.Closed;

        Task removed = db.RemoveHostAsync(session.Connection.Host);
        await _clock.RunOutAsync(TimeSpan.FromMilliseconds(321));

        await removed.WaitAsync(Eventually.Patience);
        (await closed).Message.Should().Contain("loadBalanceHostRemovalGracePeriod");
    }

    [TestMethod]
    public async Task The_first_host_is_used_again_after_secondsBeforeRetrySource()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 2);
        await using var db = Client(hosts, "secondsBeforeRetrySource=7&queriesBeforeRetrySource=0&heartbeatInterval=0");
        hosts.Kill('A');
        await db.PingAsync();
        hosts['A'].AcceptNewLinks();
        _clock.Advance(TimeSpan.FromSeconds(1));
        await hosts.UntilAsync(db, 'A', MySqlHostHealth.Up);

        _clock.Advance(TimeSpan.FromSeconds(5));
        string before = await db.HostAsync();
        _clock.Advance(TimeSpan.FromSeconds(1));

        (before, await db.HostAsync()).Should().Be(("B", "A"));
    }

    [TestMethod]
    public async Task An_idle_connection_is_pinged_after_heartbeatInterval()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 1);
        await using var db = Client(hosts, "heartbeatInterval=3000");
        await db.PingAsync();
        await Eventually.TrueAsync(() => db.Hosts[0].ConnectionsInUse == 0);
        hosts['A'].StartCapture();

        _clock.Advance(TimeSpan.FromSeconds(3));

        await Eventually.TrueAsync(() => hosts['A'].GetCaptured(Sandbox.FaultDirection.ToServer).Length > 0);
    }

    private MySqlClient Client(ProxiedHosts hosts, string options, MySqlTopology topology = MySqlTopology.Failover) =>
        hosts.Client(options, topology, parsed => parsed with { TimeProvider = _clock });

    private sealed class Clock : TestClock
    {
        private readonly ConcurrentQueue<TimeSpan> _timers = new();

        public override ITimer CreateTimer(TimerCallback callback, object state, TimeSpan dueTime, TimeSpan period)
        {
            ITimer timer = base.CreateTimer(callback, state, dueTime, period);
            _timers.Enqueue(dueTime);
            return timer;
        }

        /// <summary>Waits until a timer has been set for this long, and lets that time pass.</summary>
        public async Task RunOutAsync(TimeSpan time)
        {
            await Eventually.TrueAsync(() => _timers.Contains(time));
            Advance(time);
        }
    }
}
