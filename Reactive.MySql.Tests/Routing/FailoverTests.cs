using Reactive.MySql.Routing;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Routing;

[TestClass]
public sealed class FailoverTests
{
    private const string NoFallBack = "queriesBeforeRetryMaster=0&secondsBeforeRetryMaster=0&initialTimeout=100ms";

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task Hosts_are_tried_in_a_ring_that_comes_to_the_first_last(Target target)
    {
        await using var hosts = await ProxiedHosts.StartAsync(target, 3);
        await using var db = hosts.Client(NoFallBack);
        var states = hosts.Record(db.StateChanges);
        (await db.HostAsync(), hosts['B'].LinksAccepted).Should().Be(("A", 0));
        await states.NextAsync("Disconnected", "Connecting A", "Connected A");

        hosts.Kill('A');
        (await states.NextAsync("Reconnecting A", "FailedOver B")).Should().OnlyContain(change => change.Error is MySqlConnectionException);
        await hosts.ReviveAsync('A', db);
        (await db.HostsAsync(60)).Should().MatchRegex("^B+$");
        hosts.Kill('B');
        await states.NextAsync("Reconnecting B", "FailedOver C");
        hosts.Kill('C');
        await states.NextAsync("Reconnecting C", "Connected A");
        hosts.Kill('A');
        await states.NextAsync("Reconnecting A", "Unavailable");
        hosts['C'].AcceptNewLinks();

        (await db.HostAsync()).Should().Be("C");
        await states.NextAsync("FailedOver C");
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task A_write_on_a_secondary_names_failOverReadOnly(Target target)
    {
        await using var hosts = await ProxiedHosts.StartAsync(target, 2);
        await using var db = hosts.Client("failOverReadOnly=true&queriesBeforeRetryMaster=1&initialTimeout=100ms");
        await using var writable = hosts.Client("failOverReadOnly=false");
        Sql table = await db.TableAsync();
        await using var session = await db.OpenSessionAsync();
        await session.ExecuteAsync($"SET SESSION TRANSACTION READ WRITE");

        await hosts.KillAsync('A', db);

        foreach (IMySqlExecutor executor in new IMySqlExecutor[] { db, session })
            (await Assert.ThrowsAsync<MySqlException>(() => executor.ExecuteAsync($"INSERT INTO {table} VALUES (1)"))).Message.Should()
                .Contain("failOverReadOnly");
        await writable.ExecuteAsync($"INSERT INTO {table} VALUES (1)");
        await hosts.ReviveAsync('A', db);
        (await session.ExecuteAsync($"INSERT INTO {table} VALUES (2)")).AffectedRows.Should().Be(1);
    }

    [TestMethod]
    public async Task When_all_hosts_return_together_the_first_is_used_whichever_is_probed_first()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 2);
        await using var db = hosts.Client("retriesAllDown=1", configure: options => options with { TimeProvider = new TestClock() });
        var states = hosts.Record(db.StateChanges);
        hosts.Kill('A');
        hosts.Kill('B');
        await Assert.ThrowsAsync<MySqlConnectionException>(() => db.PingAsync());

        hosts['A'].AcceptNewLinks();
        hosts['B'].AcceptNewLinks();
        lock (db.Context.Router.Hosts.Gate)
            db.Context.Router.Hosts.Nodes[1].Monitor.Hurry(TimeSpan.Zero);

        await states.NextAsync("Disconnected", "Connecting A", "Unavailable", "Connected A");
    }

    [TestMethod]
    public async Task It_falls_back_after_so_many_queries()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 2);
        await using var db = hosts.Client("queriesBeforeRetryMaster=4&secondsBeforeRetryMaster=0&initialTimeout=100ms");
        var states = hosts.Record(db.StateChanges);
        hosts.Kill('A');
        (await db.HostAsync()).Should().Be("B");

        await hosts.ReviveAsync('A', db);

        (await db.HostsAsync(5)).Should().Be("BBBAA");
        await states.NextAsync("Disconnected", "Connecting A", "FailedOver B", "Connected A");
    }

    [TestMethod]
    public async Task It_falls_back_after_a_time_but_never_out_of_a_transaction_or_other_state()
    {
        var time = new TestClock();
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 2);
        await using var db =
            hosts.Client("queriesBeforeRetryMaster=0&heartbeatInterval=0", configure: options => options with { TimeProvider = time });
        hosts.Kill('A');
        await using var inTransaction = await db.OpenSessionAsync();
        await using var withVariable = await db.OpenSessionAsync();
        await inTransaction.ExecuteAsync($"BEGIN");
        await withVariable.ExecuteAsync($"SET @a = 1");
        var states = hosts.Record(inTransaction.StateChanges);
        hosts['A'].AcceptNewLinks();
        time.Advance(TimeSpan.FromSeconds(1));
        await hosts.UntilAsync(db, 'A', MySqlHostHealth.Up);

        time.Advance(TimeSpan.FromSeconds(28));
        (await db.HostAsync()).Should().Be("B");
        time.Advance(TimeSpan.FromSeconds(1));

        (await db.HostAsync(), await inTransaction.HostAsync(), await withVariable.HostAsync()).Should().Be(("A", "B", "B"));
        await inTransaction.ExecuteAsync($"COMMIT");
        (await inTransaction.HostAsync()).Should().Be("A");
        await states.NextAsync("FailedOver B", "Connected A");
    }

    [TestMethod]
    public async Task An_X_list_uses_the_highest_priority_that_is_up_and_stays_writable()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.X, 3);
        await using var db = hosts.Client("initialTimeout=100ms", configure: options =>
            options with
            {
                Hosts =
                [hosts.Host('A') with { Priority = 10 }, hosts.Host('B') with { Priority = 90 }, hosts.Host('C') with { Priority = 50 }]
            });
        (await db.HostAsync()).Should().Be("B");

        await hosts.KillAsync('B', db);
        (await db.HostAsync()).Should().Be("C");
        await hosts.KillAsync('C', db);
        (await db.HostAsync()).Should().Be("A");
        await db.TableAsync();
        await hosts.ReviveAsync('C', db);
        (await db.HostAsync()).Should().Be("C");
        await hosts.ReviveAsync('B', db);
        (await db.HostAsync()).Should().Be("B");
    }

    [TestMethod]
    public async Task Two_hundred_waiting_callers_cause_one_probe_of_each_host()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 3);
        var tried = new System.Collections.Concurrent.ConcurrentQueue<string>();
        await using var db = hosts.Client("maxPoolSize=1", configure: options => options with
        {
            TimeProvider = new TestClock(),
            PasswordProvider = (host, _) =>
            {
                tried.Enqueue(hosts.Name(host));
                return ValueTask.FromResult("test");
            },
        });
        hosts.Kill('A');
        hosts.Kill('B');
        hosts['C'].Freeze();

        Task<string>[] callers = [.. Enumerable.Range(0, 200).Select(_ => db.ScalarAsync<string>($"SELECT 'served'"))];
        await hosts['C'].WaitUntilAsync(() => hosts['C'].LinksAccepted > 0);
        tried.Should().Equal("A", "B", "C");
        hosts['C'].Thaw();

        (await Task.WhenAll(callers)).Should().OnlyContain(answer => answer == "served");
        hosts['C'].LinksAccepted.Should().Be(1);
    }

    [TestMethod]
    [DataRow("retriesAllDown=3&connectTimeout=0", @"in ([3-9]|\d\d+) rounds \(retriesAllDown\)")]
    [DataRow("connectTimeout=600", @"within connectTimeout \(600 ms\)")]
    public async Task With_all_hosts_down_the_error_gives_the_reason_of_each(string option, string limit)
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 2);
        var time = new TestClock();
        await using var db = hosts.Client(option, configure: options => options with { TimeProvider = time });
        await using var paranoid = hosts.Client($"{option}&paranoid=true", configure: options => options with { TimeProvider = time });
        hosts.Kill('A');
        hosts.Kill('B');

        Task open = db.PingAsync(), secretive = paranoid.PingAsync();
        await Eventually.TrueAsync(() => db.Hosts.All(host => host.Health == MySqlHostHealth.Down));
        await Eventually.TrueAsync(() =>
        {
            time.Advance(TimeSpan.FromMilliseconds(50));
            return open.IsCompleted && secretive.IsCompleted;
        });

        var error = await Assert.ThrowsAsync<MySqlConnectionException>(() => open);
        error.Message.Should().MatchRegex(limit).And.Contain($"{hosts.Host('A')}: Could not").And.Contain($"{hosts.Host('B')}: Could not");
        (await Assert.ThrowsAsync<MySqlConnectionException>(() => secretive)).ToString().Should().NotContain("127.0.0.1");
    }

    [TestMethod, TestCategory("Unit")]
    [DataRow(1)]
    [DataRow(4)]
    public async Task One_dead_host_is_tried_maxReconnects_times_with_growing_pauses(int maxReconnects)
    {
        var time = new TestClock();
        int attempts = 0;
        await using var db =
            MySqlClient.Create(MySqlOptions.Parse($"mysql://unused?maxReconnects={maxReconnects}&initialTimeout=150ms") with
            {
                TimeProvider = time,
                StreamFactory = (_, _) => throw new IOException($"attempt {Interlocked.Increment(ref attempts)}"),
            });
        Task call = db.PingAsync();

        foreach ((int done, int pause) in new[] { (1, 50), (2, 100), (3, 150) }.Take(maxReconnects - 1))
        {
            await Eventually.TrueAsync(() => db.Hosts[0].Error?.Message.EndsWith($"attempt {done}", StringComparison.Ordinal) == true);
            lock (db.Context.Router.Hosts.Gate)
            {
                time.Advance(TimeSpan.FromMilliseconds((pause * 0.75) - 1));
                db.Context.Router.Hosts.Nodes[0].Monitor.Unanswered.Should().Be(TimeSpan.Zero, "no attempt has started");
                time.Advance(TimeSpan.FromMilliseconds((pause * 0.25) + 1));
            }
        }

        (await Assert.ThrowsAsync<MySqlConnectionException>(() => call)).Message.Should().EndWith($"attempt {maxReconnects}");
    }

    [TestMethod, TestCategory("Unit")]
    public void Pauses_are_jittered() =>
        Enumerable.Range(0, 20).Select(_ => Backoff.After(30, TimeSpan.FromSeconds(2)).TotalSeconds).ToHashSet()
            .Should().HaveCountGreaterThan(10).And.OnlyContain(seconds => seconds >= 1.5 && seconds <= 2);

    [TestMethod]
    [DataRow(1)]
    [DataRow(2)]
    public async Task A_wrong_password_fails_at_once_and_is_tried_again_only_for_the_next_caller(int count)
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, count);
        string password = "wrong";
        await using var db = hosts.Client(configure: options =>
            options with { TimeProvider = new TestClock(), PasswordProvider = (_, _) => ValueTask.FromResult(password) });

        await Assert.ThrowsAsync<MySqlLoginException>(() => db.PingAsync());
        (hosts['A'].LinksAccepted, db.Context.Router.State.Status).Should().Be((1, ConnectionStatus.Unavailable));
        password = "test";

        (await db.HostAsync()).Should().Be("A");
    }

    [TestMethod]
    public async Task A_dedicated_connection_follows_routing_and_is_cut_when_its_host_freezes()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 2);
        await using var db = hosts.Client($"heartbeatInterval=200&{NoFallBack}");
        var first = await db.Context.Router.OpenDedicatedAsync(Access.ReadWrite, default);

        hosts['A'].Freeze();
        (await first.Closed.WaitAsync(Eventually.Patience)).Message.Should().Contain("frozen");
        var second = await db.Context.Router.OpenDedicatedAsync(Access.ReadWrite, default);
        hosts['A'].Thaw();
        await using (var pinned = await MySqlSession.OpenAsync(db.Context, Access.ReadOnly, hosts.Host('A'), default))
            (await pinned.HostsAsync(2), await db.HostAsync()).Should().Be(("AA", "B"));
        await db.CloseAsync();

        (first.Factory.Host, second.Factory.Host, second.IsOpen).Should().Be((hosts.Host('A'), hosts.Host('B'), false));
    }
}
