using System.Reactive.Linq;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Routing;

[TestClass]
public sealed class LoadBalancingTests
{
    private const string InTurn = "ha.loadBalanceStrategy=roundRobin&initialTimeout=100ms";

    [TestMethod, OnTargets(Target.Binary, Target.X)]
    public async Task Round_robin_takes_each_live_host_in_turn_and_the_state_stays_Connected(Target target)
    {
        await using var hosts = await ProxiedHosts.StartAsync(target, 3);
        await using var db = hosts.Client(InTurn, MySqlTopology.LoadBalance);
        var states = hosts.Record(db.StateChanges);
        await db.WarmAsync();

        "ABCABCAB".Should().Contain(await db.HostsAsync(6));
        await hosts.KillAsync('A', db);
        "BCBCB".Should().Contain(await db.HostsAsync(4));
        await hosts.ReviveAsync('A', db);

        (await db.HostsAsync(3)).Should().Contain("A");
        await states.NextAsync("Disconnected", "Connecting", "Connected");
    }

    [TestMethod]
    public async Task Random_uses_every_host()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 3);
        await using var db = await StartAsync(hosts, "");

        (await db.HostsAsync(100)).Distinct().Should().HaveCount(3);
    }

    [TestMethod]
    public async Task Least_connections_avoids_busy_hosts()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 3);
        await using var db = await StartAsync(hosts, "ha.loadBalanceStrategy=leastConnections");
        await using var first = await db.OpenSessionAsync();
        await using var second = await db.OpenSessionAsync();

        string rest = await db.HostsAsync(10);

        rest.Distinct().Should().ContainSingle().And.NotContain([(await first.HostAsync())[0], (await second.HostAsync())[0]]);
    }

    [TestMethod]
    public async Task Best_response_time_leaves_a_host_that_has_become_slow()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 2);
        var time = new TestClock();
        await using var db =
            await StartAsync(hosts, "ha.loadBalanceStrategy=bestResponseTime", options => options with { TimeProvider = time });
        string slow;

        await using (var session = await db.OpenSessionAsync())
        {
            slow = await session.HostAsync();
            time.Advance(TimeSpan.FromMilliseconds(400));
        }

        (await db.HostsAsync(12)).Should().NotContain(slow);
    }

    [TestMethod]
    public async Task Server_affinity_takes_the_first_of_its_order_that_is_up()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 3);
        await using var db =
            await StartAsync(hosts, $"ha.loadBalanceStrategy=serverAffinity&serverAffinityOrder={hosts.Host('C')},{hosts.Host('B')}");

        (await db.HostsAsync(5)).Should().Be("CCCCC");
        await hosts.KillAsync('C', db);
        (await db.HostsAsync(5)).Should().Be("BBBBB");
    }

    [TestMethod]
    public async Task A_custom_balancer_chooses_among_the_usable_hosts()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 3);
        MySqlHost forced = null;
        await using var db = await StartAsync(hosts, "", options => options with { LoadBalancer = usable => forced ?? usable[^1].Host });

        (await db.HostsAsync(3)).Should().Be("CCC");
        await hosts.KillAsync('C', db);
        (await db.HostsAsync(3)).Should().Be("BBB");
        forced = hosts.Host('C');
        (await Assert.ThrowsAsync<InvalidOperationException>(() => db.PingAsync())).Message.Should().Contain("LoadBalancer");
    }

    [TestMethod]
    public async Task A_caller_whose_host_is_found_frozen_just_as_it_is_picked_goes_to_another()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 2);
        var found = new TaskCompletionSource();
        var picking = new TaskCompletionSource();
        bool pauses = false;
        await using var db = hosts.Client("heartbeatInterval=100&connectTimeout=0", MySqlTopology.LoadBalance, options => options with
        {
            LoadBalancer = usable =>
            {
                if (pauses && picking.TrySetResult())
                    found.Task.Wait(Eventually.Patience);
                return usable[0].Host;
            },
        });
        await db.WarmAsync();
        pauses = true;
        Task<string> query = Task.Run(db.HostAsync);
        await picking.Task.WaitAsync(Eventually.Patience);

        hosts['A'].Freeze();
        await hosts.UntilAsync(db, 'A', MySqlHostHealth.Down);
        await Eventually.TrueAsync(() => db.Hosts[0].OpenConnections == 0);
        found.SetResult();

        (await query.WaitAsync(Eventually.Patience)).Should().Be("B");
    }

    [TestMethod]
    public async Task A_frozen_host_is_probed_in_the_background_and_holds_up_no_caller()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 2);
        await using var db = hosts.Client($"{InTurn}&connectTimeout=0", MySqlTopology.LoadBalance);
        hosts['A'].Freeze();

        (await db.HostsAsync(20)).Should().MatchRegex("^B+$");

        hosts['A'].LinksAccepted.Should().Be(1);
    }

    [TestMethod]
    public async Task A_failed_host_stays_on_the_blocklist_for_its_time_unless_no_other_is_left()
    {
        var time = new TestClock();
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 2);
        await using var db = await StartAsync(
            hosts, $"{InTurn}&loadBalanceBlacklistTimeout=60000&heartbeatInterval=0", options => options with { TimeProvider = time });
        await FailAndReturnAsync('A');
        (await db.HostsAsync(4)).Should().Be("BBBB");

        time.Advance(TimeSpan.FromSeconds(60));
        (await db.HostsAsync(2)).Should().Contain("A");
        await FailAndReturnAsync('A');
        await hosts.KillAsync('B', db);

        (await db.HostsAsync(2)).Should().Be("AA");

        async Task FailAndReturnAsync(char name)
        {
            time.Advance(TimeSpan.FromSeconds(1));
            await hosts.KillAsync(name, db);
            hosts[name].AcceptNewLinks();
            time.Advance(TimeSpan.FromSeconds(1));
            await hosts.UntilAsync(db, name, MySqlHostHealth.Up);
        }
    }

    [TestMethod]
    [DataRow("loadBalanceSQLStateFailover=08,42S", false, true)]
    [DataRow("", true, true)]
    [DataRow("loadBalanceSQLStateFailover=420", false, false)]
    public async Task Chosen_errors_count_as_a_failure_of_the_host(string option, bool hasChecker, bool moves)
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 2);
        await using var db = await StartAsync(hosts, option, options =>
            options with
            {
                TimeProvider = new TestClock(),
                LoadBalanceExceptionChecker = hasChecker ? error => error.SqlState == "42S22" : null
            });
        await using var session = await db.OpenSessionAsync();
        string before = await session.HostAsync();

        (await Assert.ThrowsAsync<MySqlException>(() => session.ExecuteAsync($"SELECT nothing"))).SqlState.Should().Be("42S22");

        (await session.HostAsync() != before, !(await db.HostsAsync(40)).Contains(before, StringComparison.Ordinal)).Should()
            .Be((moves, moves));
    }

    [TestMethod, OnTargets(Target.Binary, Target.X)]
    public async Task A_session_picks_again_after_each_transaction_and_takes_its_settings_along(Target target)
    {
        await using var hosts = await ProxiedHosts.StartAsync(target, 2);
        await using var db = await StartAsync(hosts, InTurn);
        await using var session = await db.OpenSessionAsync();
        await session.ChangeDatabaseAsync("information_schema");
        string seen = await session.HostsAsync(2);

        for (int i = 0; i < 3; i++)
        {
            await using var transaction = await session.BeginTransactionAsync(System.Data.IsolationLevel.ReadCommitted);
            seen += await session.HostsAsync(2);
            await transaction.CommitAsync();
        }

        seen.Should().BeOneOf("AAAABBAA", "BBBBAABB");
        (await session.ScalarAsync<string>($"SELECT DATABASE()")).Should().Be("information_schema");
    }

    [TestMethod]
    [DataRow("", "^(AABBAA|BBAABB)$")]
    [DataRow("&loadBalanceAutoCommitStatementRegex=SELECT.*", "^(AABBAA|BBAABB)$")]
    [DataRow("&loadBalanceAutoCommitStatementRegex=UPDATE.*", "^(A+|B+)$")]
    public async Task In_autocommit_a_session_picks_again_after_the_threshold(string pattern, string expected)
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 2);
        await using var db = await StartAsync(hosts, $"{InTurn}&loadBalanceAutoCommitStatementThreshold=2{pattern}");
        await using var session = await db.OpenSessionAsync();

        (await session.HostsAsync(6)).Should().MatchRegex(expected);
    }

    [TestMethod]
    public async Task A_session_validates_its_next_connection_within_the_ping_timeout()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 2);
        await using var db = await StartAsync(
            hosts, $"{InTurn}&loadBalanceValidateConnectionOnSwapServer=true&loadBalancePingTimeout=300"
                + "&loadBalanceAutoCommitStatementThreshold=1&heartbeatInterval=0");
        await using var session = await db.OpenSessionAsync();
        string own = await session.HostAsync();

        hosts[own == "A" ? 'B' : 'A'].Freeze();

        (await session.HostAsync()).Should().Be(own);
    }

    [TestMethod]
    public async Task The_ping_marker_checks_every_host_and_drops_a_silent_one()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 2);
        await using var db = await StartAsync(hosts, $"{InTurn}&loadBalancePingTimeout=500&heartbeatInterval=0");
        hosts['A'].Freeze();

        (await db.ScalarAsync<int>($"/* ping */ SELECT 1")).Should().Be(1);

        (await db.HostsAsync(4)).Should().Be("BBBB");
    }

    [TestMethod]
    public async Task A_prepared_XA_branch_is_decided_on_its_own_host_when_it_is_pinned()
    {
        await using var other = await Sandbox.SandboxServer.StartMySqlAsync();
        await using var hosts = ProxiedHosts.Of(Target.Binary, await Target.Binary.ServerAsync(), other);
        await using var db = await StartAsync(hosts, $"{InTurn}&pinGlobalTxToPhysicalConnection=true");
        await using var decider = await db.OpenSessionAsync();

        for (int i = 0; i < 4; i++)
        {
            var xid = new Xid(Scratch.Name("x"));
            await using (var session = await db.OpenSessionAsync())
            {
                await using var branch = await session.BeginXaTransactionAsync(xid);
                await branch.PrepareAsync();
            }

            await (i % 2 == 0 ? db : (MySqlExecutor)decider).CommitXaAsync(xid);
        }

        (await other.ExecuteAsync("XA RECOVER")).Should().BeEmpty();
    }

    [TestMethod]
    public async Task An_added_host_gets_work_and_a_removed_one_finishes_its_own()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 2);
        await using var db = await StartAsync(hosts, InTurn, options => options with { Hosts = [hosts.Host('A')] });
        await using var session = await db.OpenSessionAsync();
        await using var transaction = await session.BeginTransactionAsync();
        Assert.Throws<InvalidOperationException>(() => _ = db.RemoveHostAsync(hosts.Host('A')));
        Assert.Throws<ArgumentException>(() => db.AddHost(hosts.Host('A')));
        Assert.Throws<ArgumentException>(() => db.AddHost(new MySqlHost("not a name")));
        Assert.Throws<InvalidOperationException>(() => db.PromoteHost(hosts.Host('A')));

        db.AddHost(hosts.Host('B'));
        Task removed = db.RemoveHostAsync(hosts.Host('A'));

        (await db.HostsAsync(3), await session.HostAsync(), removed.IsCompleted).Should().Be(("BBB", "A", false));
        await transaction.CommitAsync();
        (await session.HostAsync()).Should().Be("B");
        await removed;
        db.Hosts.Select(state => state.Host).Should().Equal(hosts.Host('B'));
        await Eventually.TrueAsync(() => hosts['A'].LinksOpen == 0);
    }

    [TestMethod]
    public async Task A_session_leaves_a_removed_host_although_the_same_host_has_been_added_again()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 2);
        await using var db = hosts.Client("loadBalanceHostRemovalGracePeriod=600000", MySqlTopology.LoadBalance);
        await db.WarmAsync();
        await using var session = await db.OpenSessionAsync();
        MySqlHost host = db.Hosts[(await session.HostAsync())[0] - 'A'].Host;

        Task removed = db.RemoveHostAsync(host);
        db.AddHost(host);
        await db.WarmAsync();
        await session.HostAsync();

        await removed.WaitAsync(Eventually.Patience);
        db.Hosts.Should().HaveCount(2);
    }

    [TestMethod, TestCategory("Unit")]
    public async Task A_host_with_an_undefined_role_is_refused()
    {
        await using var db = MySqlClient.Create("mysql:replication://a,b");

        Assert.Throws<ArgumentException>(() => db.AddHost(new MySqlHost("c") { Role = (MySqlHostRole)7 })).Message.Should().Contain("Role");
    }

    [TestMethod]
    public async Task A_statement_pattern_may_end_in_a_comment()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 2);
        await using var db = hosts.Client(
            "ha.loadBalanceStrategy=roundRobin&loadBalanceAutoCommitStatementThreshold=1", MySqlTopology.LoadBalance,
            options => options with { LoadBalanceAutoCommitStatementRegex = "(?x) SELECT .* # reads" });
        await db.WarmAsync();
        await using var session = await db.OpenSessionAsync();

        (await session.HostsAsync(4)).Should().Contain("A").And.Contain("B");
    }

    [TestMethod]
    [DataRow(100, false)]
    [DataRow(600_000, true)]
    public async Task Work_on_a_removed_host_is_cut_off_after_the_grace_period_or_on_a_cancel(int grace, bool cancels)
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 2);
        await using var db = await StartAsync(hosts, $"loadBalanceHostRemovalGracePeriod={grace}");
        await using var session = await db.OpenSessionAsync();
        Task running = session.ExecuteAsync($"DO SLEEP(60)");

        await db.RemoveHostAsync(session.Connection.Host, new CancellationToken(cancels));

        (await Assert.ThrowsAsync<MySqlConnectionException>(() => running)).Message.Should().Contain("loadBalanceHostRemovalGracePeriod");
    }

    [TestMethod]
    public async Task Health_and_load_of_each_host_are_observable()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 2);
        var db = hosts.Client(InTurn, MySqlTopology.LoadBalance);
        var changes = db.HostChanges.Replay();
        changes.Connect();
        (await changes.FirstAsync()).Should().OnlyContain(state => state.Health == MySqlHostHealth.Unknown);
        await db.WarmAsync();

        await hosts.KillAsync('A', db);
        await using var session = await db.OpenSessionAsync();

        var seen = await changes.FirstAsync(states => states[1].ConnectionsInUse == 1 && states[0].Health == MySqlHostHealth.Down)
            .Timeout(Eventually.Patience);
        seen[0].Error.Should().BeOfType<MySqlConnectionException>();
        await db.DisposeAsync();
        (await changes.LastAsync()).Should().OnlyContain(state => state.OpenConnections == 0);
    }

    private static async Task<MySqlClient> StartAsync(ProxiedHosts hosts, string options, Func<MySqlOptions, MySqlOptions> configure = null)
    {
        MySqlClient db = hosts.Client(options, MySqlTopology.LoadBalance, configure);
        await db.WarmAsync();
        return db;
    }
}
