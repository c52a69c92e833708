using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Diagnostics;
using Reactive.MySql.Tests.Support;
using Reactive.MySql.Transport;

namespace Reactive.MySql.Tests.Routing;

/// <summary>Hosts from the SRV records of a real dnsmasq.</summary>
[TestClass]
public sealed class SrvTests
{
    private const string Name = "_mysql._tcp.shop.test";

    [TestMethod, OnAllServers, TestCategory("AllServers")]
    [DataRow("mysql+srv", Target.Binary), DataRow("jdbc:mysqlx+srv", Target.X)]
    public async Task The_lowest_priority_serves_and_the_client_follows_the_records(string scheme, Target target)
    {
        await using var hosts = await ProxiedHosts.StartAsync(target, 3);
        await using var dns = new SandboxDns();
        await dns.ServeAsync([new(Name, hosts['B'].Port, Priority: 20), new(Name, hosts['A'].Port, Priority: 10)]);
        await using var db = MySqlClient.Create($"{scheme}://test:test@{Name}/test?dnsSrvServer={dns.Address}");
        await db.PingAsync();
        Transitions states = hosts.Record(db.StateChanges);
        string Listed() => string.Concat(db.Hosts.Select(state => hosts.Name(state.Host)));

        Listed().Should().Be("AB");
        hosts.Kill('A');
        await states.NextAsync("Connected A", "Reconnecting A", "FailedOver B");
        await dns.ServeAsync([new(Name, hosts['B'].Port, Priority: 20), new(Name, hosts['C'].Port, Priority: 10)]);
        await Eventually.TrueAsync(() => states.All[^1] is { Status: ConnectionStatus.Connected } last && hosts.Name(last.Host) == "C");

        Listed().Should().Be("CB");
        (await db.ScalarAsync<int>($"SELECT 1")).Should().Be(1);
        Assert.Throws<InvalidOperationException>(() => db.AddHost(hosts.Host('A'))).Message.Should().Contain("SRV records");
    }

    [TestMethod, OnAllServers, TestCategory("AllServers")]
    public async Task Replication_takes_a_name_for_each_role_and_each_target_has_its_names_options()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 2);
        await using var dns = new SandboxDns();
        await dns.ServeAsync([new("_w.test", hosts['A'].Port), new("_r.test", hosts['B'].Port)]);
        await using var db = MySqlClient.Create(
            "mysql+srv:replication://test:test@(host=_w.test,sessionVariables=%40host='w'),(host=_r.test,sessionVariables=%40host='r')"
            + $"/test?dnsSrvServer={dns.Address}");

        (await db.HostAsync(), await db.ReadOnly.HostAsync()).Should().Be(("w", "r"));
        db.Hosts.Select(state => (hosts.Name(state.Host), state.Role)).Should().Equal(("A", MySqlHostRole.Source), ("B", MySqlHostRole.Replica));
    }

    [TestMethod, OnAllServers, TestCategory("AllServers")]
    public async Task A_failed_lookup_is_an_error_at_first_and_later_leaves_the_hosts_as_they_are()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 2);
        await using var dns = new SandboxDns();
        await dns.ServeAsync([]);
        var log = new LogRecorder();
        await using var db = MySqlClient.Create(
            MySqlOptions.Parse($"mysql:loadbalance://test:test@{Name}/test?dnsSrv=true&dnsSrvServer={dns.Address}") with { LoggerFactory = log });

        (await Assert.ThrowsAsync<MySqlConnectionException>(() => db.PingAsync())).Message.Should().Contain(Name).And.Contain("no server");
        await dns.ServeAsync([new(Name, hosts['A'].Port), new(Name, hosts['B'].Port)]);
        await db.WarmAsync();
        await dns.ServeAsync([]);
        hosts.Kill('A');
        await Eventually.TrueAsync(() => log.Entries.Any(entry => entry.Contains("keeps the hosts")));

        db.Hosts.Should().HaveCount(2);
        (await db.ScalarAsync<int>($"SELECT 1")).Should().Be(1);
    }

    [TestMethod, TestCategory("Unit")]
    [DataRow("mysql+srv://a.test:3306", "*Remove the port*"), DataRow("Server=a.test;Port=1;dnsSrv=true", "*Remove the port*")]
    [DataRow("mysql+srv://a.test,b.test", "*takes one name*"), DataRow("mysql+srv:replication://a.test", "*Replication takes two*")]
    [DataRow("mysql+srv:///shop", "*whole name*"), DataRow("mysql+srv://127.0.0.1", "*whole name*")]
    [DataRow("mysql+srv://a.test?dnsSrv=false", "*contradicts*"), DataRow("mysql+srv://a.test?dnsSrvServer=dns.test", "*IP address*")]
    public void What_the_records_must_decide_is_refused_in_the_URL(string url, string message) =>
        FluentActions.Invoking(() => MySqlClient.Create(url)).Should().Throw<ArgumentException>().WithMessage(message);

    [TestMethod, TestCategory("Unit")]
    public void Priorities_come_in_order_and_weights_share_the_first_place()
    {
        SrvTarget[] targets = [new("spare", 1, 2, 100, default), new("light", 1, 1, 100, default), new("heavy", 1, 1, 300, default)];
        var random = new Random(1);

        List<SrvTarget>[] orders = [.. Enumerable.Range(0, 4000).Select(_ => SrvLookup.Order(targets, random))];

        orders.Should().OnlyContain(order => order.Count == 3 && order[2].Name == "spare");
        orders.Count(order => order[0].Name == "heavy").Should().BeInRange(2850, 3150);
    }
}
