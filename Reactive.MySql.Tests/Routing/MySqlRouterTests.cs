using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Routing;

[TestClass]
public sealed class MySqlRouterTests
{
    // The sandbox's router always has a route to each server's X port.
    [TestMethod, OnTargets(Target.Binary, Target.X, Needs = Feature.XProtocol)]
    public async Task Behind_MySQL_Router_the_client_follows_the_route_through_a_kill_a_promotion_and_an_outage(Target target)
    {
        await using var set = await SandboxReplicaSet.StartMySqlAsync();
        await using var router = await SandboxRouter.StartAsync([set.Source, set.Replica]);
        await using var db = MySqlClient.Create(target == Target.X ? router.XUrl : router.Url);
        Sql table = await db.TableAsync();
        await set.WaitForReplicaAsync();
        var states = new Transitions(db.StateChanges, _ => "");

        await set.Source.KillAsync();
        await states.NextAsync("Connected", "Reconnecting", "Connected");
        (await db.ScalarAsync<int>($"SELECT @@port")).Should().Be(set.Replica.Port);
        await Assert.ThrowsAsync<MySqlException>(() => db.ExecuteAsync($"INSERT INTO {table} VALUES (1)"));
        await set.PromoteReplicaAsync();
        await db.ExecuteAsync($"INSERT INTO {table} VALUES (1)");
        await set.Replica.KillAsync();

        await states.NextAsync("Reconnecting", "Unavailable");
        await Assert.ThrowsAsync<MySqlConnectionException>(() => db.PingAsync());
    }
}
