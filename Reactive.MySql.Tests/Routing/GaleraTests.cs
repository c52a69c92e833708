using Reactive.MySql.Routing;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Routing;

/// <summary>A real Galera cluster, whose nodes are called A, B and C.</summary>
[TestClass, OnAllServers, TestCategory("AllServers")]
public sealed class GaleraTests
{
    // A read then sees every write that the cluster has confirmed, whichever node took it.
    private const string Causal = "sessionVariables=wsrep_sync_wait=1";

    private static SandboxGalera _shared;

    private SandboxGalera _cluster = _shared;

    private SandboxServer A => _cluster.Nodes[0];

    [ClassInitialize]
    public static async Task StartAsync(TestContext _)
    {
        _shared = await SandboxGalera.StartAsync();
        await _shared.Nodes[0].ExecuteAsync("CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, n INT, port INT)");
    }

    [ClassCleanup]
    public static async Task StopAsync() => await _shared.DisposeAsync();

    [TestInitialize]
    public async Task ResetAsync()
    {
        await RejectAsync(A, "NONE");
        await A.ExecuteAsync("TRUNCATE t");
    }

    [TestMethod]
    [DataRow(true), DataRow(false)]
    public async Task A_refused_statement_moves_to_the_next_node_and_the_client_returns_when_the_first_is_ready(bool prepares)
    {
        await using var db = Client($"queriesBeforeRetrySource=1&initialTimeout=200ms&useServerPrepStmts={prepares}");
        await using var session = await db.OpenSessionAsync();
        await InsertAsync(db, 0);
        var states = new Transitions(db.StateChanges, Name);
        IReadOnlyList<MySqlHostState> hosts = [];
        using var watch = db.HostChanges.Subscribe(change => hosts = change);

        await RejectAsync(A, "ALL");
        await Task.WhenAll(InsertAsync(db, 1), InsertAsync(session, 2));

        (await RowsAsync(db)).Should().Equal("0 A", "1 B", "2 B");
        (await states.NextAsync("Connected A", "Reconnecting A", "FailedOver B"))[1].Error.Message.Should().Contain("Galera");
        await Eventually.TrueAsync(() => hosts[0] is { Health: MySqlHostHealth.Down, Error: MySqlConnectionException { Number: 1047 } });
        await RejectAsync(A, "NONE");
        await states.NextAsync("Connected A");
    }

    [TestMethod]
    public async Task A_new_client_gives_no_work_to_a_node_that_is_not_ready()
    {
        await RejectAsync(A, "ALL");
        await using var db = Client();

        (await db.ScalarAsync<int>($"SELECT @@port")).Should().Be(_cluster.Nodes[1].Port);
        db.Hosts[0].Error.Message.Should().Contain("wsrep_reject_queries");
    }

    [TestMethod]
    public async Task The_heartbeat_takes_a_node_out_of_load_balancing_before_any_statement_is_refused()
    {
        await using var db = Client("heartbeatInterval=200&ha.loadBalanceStrategy=roundRobin", MySqlTopology.LoadBalance);
        await db.WarmAsync();

        await RejectAsync(A, "ALL");
        await Eventually.TrueAsync(() => db.Hosts[0].Health == MySqlHostHealth.Down);

        for (int i = 0; i < 4; i++)
            (await db.ScalarAsync<int>($"SELECT @@port")).Should().NotBe(A.Port);
    }

    [TestMethod]
    public async Task Joined_inserts_report_only_the_key_that_does_not_depend_on_the_clusters_size()
    {
        await using var db = Client();

        BatchResult result = await db.ExecuteBatchAsync(Enumerable.Range(0, 3).Select(n => (Sql)$"INSERT INTO t (n) VALUES ({n})"));

        result.Statements.Select(outcome => outcome.LastInsertId).Should().Equal(await db.ScalarAsync<ulong>($"SELECT MIN(id) FROM t"), null, null);
    }

    [TestMethod]
    public void A_lock_wait_at_the_first_login_is_taken_for_a_node_that_is_not_ready()
    {
        var error = new MySqlTimeoutException("Lock wait timeout exceeded", 1205);

        Galera.IsRefusalOfLogin(error, ClusterKind.Unknown).Should().BeTrue();
        Galera.IsRefusalOfLogin(error, ClusterKind.Other).Should().BeFalse();
    }

    [TestMethod]
    public async Task A_refused_read_moves_too()
    {
        await using var db = Client();
        await RowsAsync(db.ReadOnly);

        await RejectAsync(A, "ALL");

        (await RowsAsync(db.ReadOnly)).Should().BeEmpty();
    }

    [TestMethod]
    [DataRow("begin"), DataRow("write"), DataRow("commit")]
    public async Task A_refused_transaction_fails_as_transient_and_the_next_runs_on_another_node(string refusedStep)
    {
        await using var db = Client();
        await using var session = await db.OpenSessionAsync();

        var error = await Assert.ThrowsAsync<MySqlConnectionException>(() => TransactAsync(1));
        await TransactAsync(2);

        error.Number.Should().Be(1047);
        (await RowsAsync(db)).Should().Equal("2 B");

        async Task TransactAsync(int n)
        {
            await BeforeAsync("begin");
            await using var transaction = await session.BeginTransactionAsync();
            await BeforeAsync("write");
            await InsertAsync(session, n);
            await BeforeAsync("commit");
            await transaction.CommitAsync();
        }

        Task BeforeAsync(string step) => step == refusedStep ? RejectAsync(A, "ALL") : Task.CompletedTask;
    }

    [TestMethod]
    public async Task A_client_with_one_node_fails_as_transient_until_that_is_ready()
    {
        await using var db = MySqlClient.Create(A.Url);
        await InsertAsync(db, 0);
        var states = new Transitions(db.StateChanges, Name);

        await RejectAsync(A, "ALL");
        var error = await Assert.ThrowsAsync<MySqlConnectionException>(() => InsertAsync(db, 1));
        await RejectAsync(A, "NONE");
        await states.NextAsync("Connected A", "Reconnecting A", "Unavailable A", "Connected A");

        error.Message.Should().Contain("wsrep_reject_queries");
        (await RowsAsync(db)).Should().Equal("0 A");
    }

    [TestMethod]
    public async Task A_ledger_stays_exact_while_the_cluster_loses_a_node_and_then_its_quorum()
    {
        await using var own = await SandboxGalera.StartAsync();
        _cluster = own;
        (SandboxServer b, SandboxServer c) = (own.Nodes[1], own.Nodes[2]);
        await using var db = Client("connectTimeout=2s");

        // On a busy machine the first login may take longer than that.
        await Eventually.TrueAsync(() => db.PingAsync().ContinueWith(ping => ping.Exception is null, TaskScheduler.Default));
        await using var ledger = await Ledger.StartAsync(db);
        var states = new Transitions(db.StateChanges, Name);
        await ledger.GrowAsync();

        await A.KillAsync();
        await SandboxGalera.RegroupAsync(b, size: 2);
        await Eventually.TrueAsync(() => states.All[^1].Status == ConnectionStatus.FailedOver);
        await ledger.GrowAsync();

        // Unlike a shutdown, this leaves B with only half of the cluster that it knew.
        await c.KillAsync();
        await Eventually.TrueAsync(() => db.Hosts[1].Error?.Message.Contains("pc.bootstrap") == true);
        await Eventually.TrueAsync(() => states.All[^1].Status == ConnectionStatus.Unavailable);
        var error = await Assert.ThrowsAsync<MySqlException>(() => db.ScalarAsync<int>($"SELECT 1"));
        error.Message.Should().Contain("pc.bootstrap");

        // This applies the remedy that the error names. Bringing C back instead may need a state transfer, which the sandbox lacks.
        await SandboxGalera.RegroupAsync(b, size: 1);
        await ledger.GrowAsync();
        await ledger.AuditAsync();
        states.All[^1].Status.Should().Be(ConnectionStatus.FailedOver);
    }

    private static Task<string> RejectAsync(SandboxServer node, string which) =>
        node.ExecuteAsync($"SET GLOBAL wsrep_reject_queries = {which}");

    private static Task<ExecuteResult> InsertAsync(IMySqlExecutor db, int n) =>
        db.ExecuteAsync($"INSERT INTO t (n, port) VALUES ({n}, @@port)");

    private async Task<IEnumerable<string>> RowsAsync(IMySqlExecutor db) =>
        (await db.Query<(int N, int Port)>($"SELECT n, port FROM t ORDER BY n").ToListAsync()).Select(row => $"{row.N} {Name(row.Port)}");

    private MySqlClient Client(string options = "", MySqlTopology topology = MySqlTopology.Failover) =>
        MySqlClient.Create(MySqlOptions.Parse($"{_cluster.Url}?failOverReadOnly=false&{Causal}&{options}") with { Topology = topology });

    private string Name(MySqlHost host) => host is null ? "" : Name(host.Port);

    private string Name(int port) => $"{(char)('A' + _cluster.Nodes.Index().Single(node => node.Item.Port == port).Index)}";
}
