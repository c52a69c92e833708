using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Routing;

[TestClass]
public sealed class ReplicationTests
{
    private const string Quick = "retriesAllDown=1&initialTimeout=100ms";

    private static readonly Dictionary<ServerKind, SandboxReplicaSet> Sets = [];

    [ClassInitialize]
    public static async Task StartAsync(TestContext _)
    {
        foreach (ServerKind kind in Enum.GetValues<ServerKind>().Where(kind => TestServers.IncludesOld || !kind.IsOld()))
            Sets[kind] = await kind.StartReplicaSetAsync();
    }

    [ClassCleanup]
    public static async Task StopAsync()
    {
        foreach (SandboxReplicaSet set in Sets.Values)
            await set.DisposeAsync();
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task Reads_go_to_the_replica_and_each_side_outlives_the_other(Target target)
    {
        await using var hosts = Proxy(target);
        await using var db = hosts.Client(Quick, MySqlTopology.Replication);
        var states = hosts.Record(db.StateChanges);
        await using (var reading = await db.ReadOnly.OpenSessionAsync())
            (await db.HostAsync(), await db.ReadOnly.HostAsync(), await reading.HostAsync()).Should().Be(("A", "B", "B"));

        await hosts.KillAsync('A', db);
        (await db.ReadOnly.HostAsync()).Should().Be("B");
        (await Assert.ThrowsAsync<MySqlConnectionException>(() => db.HostAsync())).Message.Should().StartWith("No source");
        await hosts.ReviveAsync('A', db);
        await hosts.KillAsync('B', db);

        (await db.HostAsync()).Should().Be("A");
        (await Assert.ThrowsAsync<MySqlConnectionException>(() => db.ReadOnly.HostAsync())).Message.Should()
            .Contain("readFromSourceWhenNoReplicas");
        await states.NextAsync("Disconnected", "Connecting A", "Connected A", "Reconnecting A", "FailedOver B", "Connected A");
    }

    [TestMethod]
    public async Task Reads_may_use_the_source_read_only_until_a_replica_returns()
    {
        await using var hosts = Proxy(Target.Binary);
        await using var db = hosts.Client($"{Quick}&readFromMasterWhenNoSlaves=true", MySqlTopology.Replication);
        Sql table = await db.TableAsync();
        await using var session = await db.ReadOnly.OpenSessionAsync();

        await hosts.KillAsync('B', db);

        (await db.ReadOnly.HostAsync(), await session.HostAsync()).Should().Be(("A", "A"));
        (await Assert.ThrowsAsync<MySqlException>(() => db.ReadOnly.ExecuteAsync($"DELETE FROM {table}"))).Code.Should()
            .Be(MySqlErrorCode.ReadOnlyTransaction);
        await hosts.ReviveAsync('B', db);
        (await db.ReadOnly.HostAsync(), await session.HostAsync()).Should().Be(("B", "B"));
    }

    [TestMethod]
    [DataRow('A', "allowSourceDownConnections", "B")]
    [DataRow('B', "allowReplicaDownConnections", "A")]
    public async Task The_start_needs_both_sides_unless_the_option_allows_one_to_be_down(char dead, string option, string left)
    {
        await using var hosts = Proxy(Target.Binary);
        await using var strict = hosts.Client(Quick, MySqlTopology.Replication);
        await using var lenient = hosts.Client($"{Quick}&{option}=true", MySqlTopology.Replication);
        hosts.Kill(dead);

        (await Assert.ThrowsAsync<MySqlConnectionException>(() => Side(strict).HostAsync())).Message.Should().Contain(option);
        (await Side(lenient).HostAsync()).Should().Be(left);
        await hosts.ReviveAsync(dead, strict);
        (await Side(strict).HostAsync()).Should().Be(left);

        IMySqlExecutor Side(MySqlClient db) => dead == 'A' ? db.ReadOnly : db;
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task ReadYourWrites_holds_a_read_until_the_replica_has_the_write(Target target)
    {
        await using var hosts = Proxy(target);
        await using var db = hosts.Client("readYourWrites=true", MySqlTopology.Replication);
        await using var plain = hosts.Client("", MySqlTopology.Replication);
        Sql table = await db.TableAsync(), count = $"SELECT COUNT(*) FROM {table}";
        await using var reading = await db.ReadOnly.OpenSessionAsync();
        (await reading.ScalarAsync<int>(count)).Should().Be(0);
        Task<int>[] reads;
        await Set(target).PauseReplicaAsync();
        try
        {
            await using var writing = await db.OpenSessionAsync();
            await using var transaction = await writing.BeginTransactionAsync();
            await writing.ExecuteAsync($"INSERT INTO {table} VALUES (0)");
            await transaction.CommitAsync();
            await db.ExecuteAsync($"DELETE FROM {table} WHERE id < 0");

            reads = [db.ReadOnly.ScalarAsync<int>(count), InTransactionAsync()];
            (await plain.ReadOnly.ScalarAsync<int>(count)).Should().Be(0);
        }
        finally
        {
            await Set(target).ResumeReplicaAsync();
        }

        (await Task.WhenAll(reads)).Should().Equal(1, 1);
        for (int i = 1; i < 50; i++)
        {
            await db.ExecuteAsync($"INSERT INTO {table} VALUES ({i})");
            (await (i % 2 == 0 ? db.ReadOnly : (IMySqlExecutor)reading).ScalarAsync<int>(count)).Should().Be(i + 1);
        }

        (await db.ReadOnly.HostAsync()).Should().Be("B");

        async Task<int> InTransactionAsync()
        {
            await using var snapshot = await reading.BeginTransactionAsync(System.Data.IsolationLevel.Snapshot);
            return await reading.ScalarAsync<int>(count);
        }
    }

    [TestMethod]
    public async Task Multiplexed_reads_share_a_replica_that_has_caught_up_and_still_see_each_write()
    {
        await using var hosts = Proxy(Target.Binary);
        await using var db = hosts.Client("readYourWrites=true&multiplexing=true", MySqlTopology.Replication);
        Sql table = await db.TableAsync();
        await Eventually.TrueAsync(async () =>
        {
            long[] ids = await Task.WhenAll(
                Enumerable.Range(0, 6).Select(_ => db.ReadOnly.ScalarAsync<long>($"SELECT CONNECTION_ID() + SLEEP(0.001)")));
            return ids.Distinct().Count() == 1;
        });

        await Task.WhenAll(Enumerable.Range(0, 4).Select(async caller =>
        {
            for (int id = caller; id < 60; id += 4)
            {
                await db.ExecuteAsync($"INSERT INTO {table} VALUES ({id})");
                (await db.ReadOnly.ScalarAsync<int>($"SELECT COUNT(*) + SLEEP(0.002) FROM {table} WHERE id = {id}")).Should().Be(1);
            }
        }));
    }

    [TestMethod]
    public async Task A_replica_that_lags_too_long_gives_an_error_or_way_to_the_source_never_a_stale_row()
    {
        await using var hosts = Proxy(Target.Binary);
        await using var strict = hosts.Client("readYourWrites=true&connectTimeout=2000", MySqlTopology.Replication);
        await using var lenient = hosts.Client("readYourWrites=true&readFromMasterWhenNoSlaves=true", MySqlTopology.Replication);
        await using var session = await lenient.ReadOnly.OpenSessionAsync();
        await Set(Target.Binary).PauseReplicaAsync();
        try
        {
            await strict.TableAsync();
            await lenient.TableAsync();

            Task failing = strict.ReadOnly.HostAsync();
            (await Task.WhenAll(lenient.ReadOnly.HostAsync(), session.HostAsync())).Should().Equal("A", "A");
            (await Assert.ThrowsAsync<MySqlTimeoutException>(() => failing)).Message.Should().Contain("readYourWrites");
        }
        finally
        {
            await Set(Target.Binary).ResumeReplicaAsync();
        }
    }

    [TestMethod]
    public async Task A_write_that_died_with_a_removed_source_is_not_waited_for()
    {
        SandboxReplicaSet set = Set(Target.Binary);
        await using var hosts = ProxiedHosts.Of(Target.Binary, await Target.Binary.ServerAsync(), set.Source, set.Replica);
        await using var db = hosts.Client("readYourWrites=true", MySqlTopology.Replication);
        await db.TableAsync();

        db.PromoteHost(hosts.Host('B'));
        await db.RemoveHostAsync(hosts.Host('A'));

        (await db.ReadOnly.HostAsync()).Should().Be("C");
    }

    [TestMethod]
    public async Task ReadYourWrites_without_GTIDs_is_an_error()
    {
        await using var server = await SandboxServer.StartMySqlAsync(new() { Arguments = ["--gtid-mode=OFF"] });
        await using var hosts = ProxiedHosts.Of(Target.Binary, server, server);
        await using var db = hosts.Client("readYourWrites=true", MySqlTopology.Replication);
        await db.TableAsync();

        (await Assert.ThrowsAsync<MySqlException>(() => db.ReadOnly.HostAsync())).Message.Should().Contain("gtid_mode");
    }

    [TestMethod]
    public async Task A_promoted_replica_takes_the_writes()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 3);
        await using var db = hosts.Client(Quick, MySqlTopology.Replication);
        await db.WarmAsync();
        Assert.Throws<InvalidOperationException>(() => _ = db.RemoveHostAsync(hosts.Host('A')));

        db.PromoteHost(hosts.Host('C'));
        await db.RemoveHostAsync(hosts.Host('A'));

        (await db.HostsAsync(3), await db.ReadOnly.HostsAsync(3)).Should().Be(("CCC", "BBB"));
        db.Hosts.Select(state => state.Role).Should().Equal(MySqlHostRole.Replica, MySqlHostRole.Source);
    }

    [TestMethod]
    public async Task Promotion_makes_a_host_of_a_failover_list_the_preferred_one()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 2);
        await using var db = hosts.Client();
        hosts.Kill('A');
        await db.PingAsync();
        var states = hosts.Record(db.StateChanges);

        db.PromoteHost(hosts.Host('B'));

        await db.TableAsync();
        await states.NextAsync("FailedOver B", "Connected B");
    }

    private static SandboxReplicaSet Set(Target target) => Sets[target.Kind()];

    private static ProxiedHosts Proxy(Target target) => ProxiedHosts.Of(target, Set(target).Source, Set(target).Replica);
}
