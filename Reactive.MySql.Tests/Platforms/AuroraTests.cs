using Reactive.MySql.Routing;
using Reactive.MySql.Statements;
using Reactive.MySql.Tests.Routing;
using Reactive.MySql.Tests.Support;
using static Reactive.MySql.Tests.Platforms.AuroraImitation;

namespace Reactive.MySql.Tests.Platforms;

[TestClass]
public sealed class AuroraTests
{
    [TestMethod]
    [DataRow(""), DataRow("discoverTopology=true")]
    public async Task The_rules_hold(string options)
    {
        await using AuroraImitation aurora = await StartAsync();
        await using MySqlClient direct = await Target.Binary.ClientAsync();

        await new Conformance(aurora.Options(ClusterName, options), direct).CheckAllAsync();
    }

    [TestMethod]
    [DataRow(ClusterName, ""), DataRow("shop.example.test", "clusterInstanceHostPattern=%3F.example.test")]
    public async Task Discovery_finds_the_new_writer_while_the_clusters_name_still_leads_to_the_old(string seed, string options)
    {
        await using AuroraImitation aurora = await StartAsync();
        await using var db = MySqlClient.Create(aurora.Options(seed, $"discoverTopology=true&ha.loadBalanceStrategy=roundRobin&{options}"));
        await using var ledger = await Ledger.StartAsync(db);
        var states = new Transitions(db.StateChanges, Label);
        await db.WarmAsync();

        db.Hosts.Select(state => $"{Label(state.Host)} {state.Role}").Should().BeEquivalentTo("shop Replica", "a Source", "b Replica", "c Replica");
        ((string[])[await ServingAsync(db.ReadOnly), await ServingAsync(db.ReadOnly)]).Should().BeEquivalentTo("b", "c");
        aurora.FailOver(to: "b");
        await states.NextAsync("Connected a", "Reconnecting a", "Connected b");

        await ledger.GrowAsync();
        await ledger.AuditAsync();
        (await ServingAsync(db), aurora.Endpoint).Should().Be(("b", "a"));
    }

    [TestMethod]
    public async Task Under_a_name_of_the_users_own_the_error_names_the_pattern()
    {
        await using AuroraImitation aurora = await StartAsync();
        await using var db = MySqlClient.Create(aurora.Options("b.example.test", "discoverTopology=true"));

        (await Assert.ThrowsAsync<MySqlException>(() => db.PingAsync())).Message.Should().Contain("clusterInstanceHostPattern");
        (await ServingAsync(db.ReadOnly)).Should().Be("b");
    }

    [TestMethod]
    public async Task With_readYourWrites_the_writer_serves_the_reads()
    {
        await using AuroraImitation aurora = await StartAsync();
        await using var db = MySqlClient.Create(aurora.Options(ClusterName, "discoverTopology=true&readYourWrites=true"));
        await db.TableAsync();
        await db.WarmAsync();

        (await ServingAsync(db.ReadOnly)).Should().Be("a");
    }

    [TestMethod]
    [DataRow(ClusterName), DataRow("shop.example.test")]
    public async Task A_write_through_the_clusters_name_waits_for_DNS_and_a_transaction_fails_as_transient(string name)
    {
        await using AuroraImitation aurora = await StartAsync();
        await using var db = MySqlClient.Create(aurora.Options(name));
        Sql t = await db.TableAsync();
        var states = new Transitions(db.StateChanges, Label);
        aurora.FailOver(to: "b");
        await states.NextAsync("Connected shop", "Reconnecting shop", "Connected shop");
        await using MySqlSession session = await db.OpenSessionAsync();
        SessionTransaction transaction = await session.BeginTransactionAsync();

        Task write = db.ExecuteAsync($"INSERT INTO {t} VALUES ({1})");
        await states.NextAsync("Reconnecting shop");
        var refusal = await Assert.ThrowsAsync<MySqlException>(() => session.ExecuteAsync($"INSERT INTO {t} VALUES (2)"));
        await transaction.RollbackAsync();
        (await ServingAsync(db.ReadOnly), write.IsCompleted, refusal.IsTransient).Should().Be(("a", false, true));
        aurora.Endpoint = "b";
        await Task.WhenAll(write, session.ExecuteAsync($"INSERT INTO {t} VALUES (3)"));

        await states.NextAsync("Connected shop");
        (await db.Query<int>($"SELECT id FROM {t} ORDER BY id").ToListAsync()).Should().Equal(1, 3);
    }

    [TestMethod]
    [DataRow($"shop.cluster-ro-{Suffix}", ""), DataRow($"b.{Suffix}", ""), DataRow(ClusterName, "connectTimeout=2s")]
    public async Task A_name_that_stays_at_a_reader_fails_the_write_and_goes_on_reading(string name, string options)
    {
        await using AuroraImitation aurora = await StartAsync();
        aurora.Endpoint = "b";
        await using var db = MySqlClient.Create(aurora.Options(name, options));

        await Assert.ThrowsAsync<MySqlException>(() => db.ExecuteAsync($"DELETE FROM t"));

        (await ServingAsync(db)).Should().Be("b");
        (await Assert.ThrowsAsync<MySqlException>(() => db.ExecuteAsync($"DELETE FROM t"))).Number.Should().Be(1836);
    }

    [TestMethod]
    public async Task A_list_passes_over_a_reader_whose_read_only_is_off()
    {
        await using AuroraImitation aurora = await StartAsync();
        await using var db = MySqlClient.Create(aurora.Options($"b.{Suffix},a.{Suffix}", "failOverReadOnly=false&queriesBeforeRetrySource=1"));
        Sql t = await db.TableAsync();

        for (int id = 0; id < 10; id++)
            await db.ExecuteAsync($"INSERT INTO {t} VALUES ({id})");

        aurora.Refusals.Should().Be(0);
    }

    [TestMethod, TestCategory("Unit")]
    [DataRow(ClusterName, $"?.{Suffix}"), DataRow($"shop.cluster-ro-{Suffix}", $"?.{Suffix}"), DataRow($"one.{Suffix}", $"?.{Suffix}")]
    [DataRow("x.cluster-custom-k.rds.cn-north-1.amazonaws.com.cn", "?.k.rds.cn-north-1.amazonaws.com.cn")]
    [DataRow($"shop.proxy-{Suffix}", null), DataRow("db.example.test", null), DataRow($"{ClusterName}.example.test", null)]
    public void The_names_of_the_instances_follow_from_the_seeds(string seed, string pattern) =>
        AuroraNames.InstancePattern(new MySqlHost(seed)).Should().Be(pattern);

    private static async Task<AuroraImitation> StartAsync() => new(await Target.Binary.ServerAsync());

    private static string Label(MySqlHost host) => host?.Name.Split('.')[0];

    // The imitation rewrites only statements that come as text.
    private static Task<string> ServingAsync(IMySqlExecutor db) =>
        db.ScalarAsync<string>(Sql.Raw("SELECT @@aurora_server_id").With(StatementSettings.None with { BindOnClient = true }));
}
