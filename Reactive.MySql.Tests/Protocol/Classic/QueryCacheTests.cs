using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Protocol.Classic;

[TestClass]
public sealed class QueryCacheTests
{
    [TestMethod, OnTargets(Target.Text, Target.MariaDbText, Needs = Feature.QueryCache)]
    public async Task The_query_cache_serves_the_driver_and_a_client_that_ends_results_the_old_way(Target target)
    {
        // The cache keeps sessions apart by these settings too, and so would hide the clash.
        await using SandboxServer server = await target.StartServerAsync(
            "--query-cache-type=1", "--query-cache-size=4M", "--character-set-server=utf8mb4", "--sql-mode=STRICT_TRANS_TABLES");
        await server.ExecuteAsync("CREATE TABLE t (id INT); INSERT INTO t VALUES (7)");
        await using var db = MySqlClient.Create(target.UrlOf(server));

        (await server.ExecuteAsync("SELECT id AS theirs FROM t")).Should().Be("7");
        (await db.ScalarAsync<int>($"SELECT id AS theirs FROM t")).Should().Be(7);
        (await db.ScalarAsync<int>($"SELECT id AS ours FROM t")).Should().Be(7);
        (await server.ExecuteAsync("SELECT id AS ours FROM t")).Should().Be("7");
        (await db.ScalarAsync<int>($"SELECT id AS ours FROM t")).Should().Be(7);
    }
}
