using System.Reactive.Linq;
using System.Reactive.Threading.Tasks;
using Reactive.MySql.Tests.Routing;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Behaviour;

[TestClass]
public sealed class Rule09StateIsObservableTests
{
    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task A_subscriber_gets_the_current_state_then_each_transition_and_completes_after_Closed(Target target)
    {
        await using var hosts = await ProxiedHosts.StartAsync(target, 1);
        var db = hosts.Client();
        var early = db.StateChanges.ToList().ToTask();
        await db.PingAsync();
        var late = db.StateChanges.ToList().ToTask();

        await db.DisposeAsync();

        (await early).Select(change => (change.Previous, change.Status)).Should().Equal(
            (ConnectionStatus.Disconnected, ConnectionStatus.Disconnected),
            (ConnectionStatus.Disconnected, ConnectionStatus.Connecting),
            (ConnectionStatus.Connecting, ConnectionStatus.Connected),
            (ConnectionStatus.Connected, ConnectionStatus.Closed));
        (await late).Select(change => change.Status).Should().Equal(ConnectionStatus.Connected, ConnectionStatus.Closed);
        (await db.StateChanges.SingleAsync()).Status.Should().Be(ConnectionStatus.Closed);
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task An_idle_client_sees_its_server_go_and_return(Target target)
    {
        await using var hosts = await ProxiedHosts.StartAsync(target, 1);
        await using var db = hosts.Client("heartbeatInterval=0&initialTimeout=100ms");
        var states = hosts.Record(db.StateChanges);
        await db.PingAsync();
        await states.NextAsync("Disconnected", "Connecting A", "Connected A");

        hosts['A'].CutAll();
        await states.NextAsync("Reconnecting A", "Connected A");
        hosts.Kill('A');
        var outage = await states.NextAsync("Reconnecting A", "Unavailable A");
        hosts['A'].AcceptNewLinks();
        await states.NextAsync("Connected A");

        outage.Should().AllSatisfy(change => change.Error.Should().BeOfType<MySqlConnectionException>());
        states.All.Select(change => change.At).Should().BeInAscendingOrder();
    }

    [TestMethod, OnTargets(Target.Binary, Target.X)]
    public async Task The_heartbeat_finds_a_frozen_server_and_releases_what_is_stuck_on_it(Target target)
    {
        await using var hosts = await ProxiedHosts.StartAsync(target, 1);
        var time = new TestClock();
        await using var db = hosts.Client("connectTimeout=0", configure: options => options with { TimeProvider = time });
        Sql table = await db.TableAsync();
        await using var reader = await db.OpenSessionAsync();
        await using var writer = await db.OpenSessionAsync();
        var states = hosts.Record(db.StateChanges);

        hosts['A'].Freeze();
        Task read = reader.PingAsync(), write = writer.ExecuteAsync($"INSERT INTO {table} VALUES (1)");
        await Eventually.TrueAsync(() =>
        {
            time.Advance(TimeSpan.FromSeconds(1));
            return db.Hosts[0].Health != MySqlHostHealth.Up;
        });

        (await states.NextAsync("Connected A", "Reconnecting A"))[1].Error.Message.Should().Contain("frozen");
        await Assert.ThrowsAsync<MySqlConnectionException>(() => read);
        await Assert.ThrowsAsync<MySqlOutcomeUnknownException>(() => write);
        hosts['A'].Thaw();
        await states.NextAsync("Connected A");
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task The_heartbeat_does_not_take_a_slow_statement_for_a_frozen_server(Target target)
    {
        var time = new TestClock();
        await using var db = await target.ClientAsync("maxPoolSize=1", options => options with { TimeProvider = time });
        await db.PingAsync();
        var states = new Transitions(db.StateChanges, _ => "");
        using var cancel = new CancellationTokenSource();
        Task slow = db.ExecuteAsync($"DO SLEEP(600)", cancel.Token);
        var hosts = db.Context.Router.Hosts;

        for (int checks = 2; checks <= 4; checks++)
        {
            // A check counts itself and sets the next one's timer under this lock.
            lock (hosts.Gate)
                time.Advance(db.Options.HeartbeatInterval);
            await Eventually.TrueAsync(() => hosts.Nodes[0].Attempts == checks);
        }

        await cancel.CancelAsync();
        await Assert.ThrowsAsync<OperationCanceledException>(() => slow);
        await states.NextAsync("Connected");
    }

    [TestMethod, OnTargets(Target.MariaDb)]
    public async Task The_heartbeat_is_a_ping_and_lets_a_connection_reach_its_idle_timeout(Target target)
    {
        var time = new TestClock();
        await using var hosts = await ProxiedHosts.StartAsync(target, 1);
        await using var db = hosts.Client(
            "sslMode=Disabled&heartbeatInterval=10s&connectionIdleTimeout=15s", configure: options => options with { TimeProvider = time });
        await db.PingAsync();
        hosts['A'].StartCapture();

        time.Advance(TimeSpan.FromSeconds(10));
        await hosts['A'].WaitUntilAsync(() => hosts['A'].GetCaptured(Sandbox.FaultDirection.ToClient).Length > 0)
            .WaitAsync(Eventually.Patience);
        hosts['A'].GetCaptured(Sandbox.FaultDirection.ToServer).Should().Equal(1, 0, 0, 0, 0x0E);
        await Eventually.TrueAsync(() => db.Context.Router.Hosts.Nodes[0].Attempts == 2);
        time.Advance(TimeSpan.FromSeconds(9));

        await Eventually.TrueAsync(() => hosts['A'].LinksOpen == 0);
        time.Advance(TimeSpan.FromSeconds(10));
        await Eventually.TrueAsync(() => db.Context.Router.Hosts.Nodes[0].Attempts == 3);
        hosts['A'].LinksAccepted.Should().Be(1);
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task A_slow_or_throwing_subscriber_harms_nobody_else(Target target)
    {
        await using var hosts = await ProxiedHosts.StartAsync(target, 1);
        await using var db = hosts.Client();
        using var release = new ManualResetEventSlim();
        using var slow = db.StateChanges.Skip(1).Take(1).Subscribe(_ => release.Wait(Eventually.Patience));
        using var throwing = db.StateChanges.Skip(1).Subscribe(_ => throw new InvalidOperationException());
        var states = hosts.Record(db.StateChanges);

        await db.PingAsync();
        hosts['A'].CutAll();

        await states.NextAsync("Disconnected", "Connecting A", "Connected A", "Reconnecting A", "Connected A");
        (await db.HostAsync()).Should().Be("A");
        release.Set();
    }

    [TestMethod, OnTargets(Target.Binary, Target.X)]
    public async Task An_idle_session_follows_its_server_and_closes_with_the_client(Target target)
    {
        await using var hosts = await ProxiedHosts.StartAsync(target, 1);
        await using var db = hosts.Client("initialTimeout=100ms");
        await using var session = await db.OpenSessionAsync();
        var states = hosts.Record(session.StateChanges);

        hosts.Kill('A');
        await states.NextAsync("Connected A", "Reconnecting A", "Unavailable A");
        hosts['A'].AcceptNewLinks();
        await states.NextAsync("Connected A");
        await db.DisposeAsync();

        await states.NextAsync("Closed A");
        await Assert.ThrowsAsync<ObjectDisposedException>(() => session.PingAsync());
    }
}
