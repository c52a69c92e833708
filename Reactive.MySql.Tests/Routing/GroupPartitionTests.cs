using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Routing;

/// <summary>A primary that the client can reach and its group cannot. This breaks the group for good, so it has one of its own.</summary>
[TestClass, DoNotParallelize]
public sealed class GroupPartitionTests
{
    [TestMethod]
    public async Task A_write_that_hangs_on_a_primary_without_a_majority_is_cut_once_the_others_go_on_without_it()
    {
        await using SandboxGroup group = await SandboxGroup.StartAsync();
        SandboxServer primary = await group.GetPrimaryAsync();
        SandboxServer[] others = [.. group.Members.Where(member => member != primary)];
        await using var db = MySqlClient.Create($"{group.Url}?discoverTopology=true&connectTimeout=60000");
        Sql table = await db.TableAsync();
        await db.WarmAsync();
        await Eventually.TrueAsync(async () =>
            await others[0].ExecuteAsync("SELECT COUNT(*) FROM information_schema.tables WHERE table_schema = 'test'") == "1");

        await Task.WhenAll(others.Select(member => member.KillAsync()));
        Task hanging = db.ExecuteAsync($"INSERT INTO {table} VALUES (1)");
        await Eventually.TrueAsync(() => db.Hosts.All(host => host.Role != MySqlHostRole.Source));
        Task waiting = db.ExecuteAsync($"INSERT INTO {table} VALUES (2)");

        // The other side of the partition: the same group, without the old primary.
        await others[0].RestartAsync();
        hanging.IsCompleted.Should().BeFalse();
        await others[0].ExecuteAsync(
            $"SET GLOBAL group_replication_local_address = '127.0.0.1:{others[0].Port}'; SET GLOBAL group_replication_group_seeds = ''; "
            + "SET GLOBAL group_replication_bootstrap_group = ON; START GROUP_REPLICATION");

        (await Assert.ThrowsAsync<MySqlOutcomeUnknownException>(() => hanging.WaitAsync(Eventually.Patience))).Message.Should()
            .Contain("cut off from its group");
        await waiting;
        (await db.Query<(int, int)>($"SELECT id, @@port FROM {table}").ToListAsync()).Should().Equal((2, others[0].Port));
    }
}
