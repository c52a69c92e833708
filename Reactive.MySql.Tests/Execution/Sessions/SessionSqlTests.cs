using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Routing;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Execution.Sessions;

/// <summary>A session judges a statement as its server reads it, however it is spelt.</summary>
[TestClass]
public sealed class SessionSqlTests
{
    private const string InTurn = "ha.loadBalanceStrategy=roundRobin&loadBalanceAutoCommitStatementThreshold=1";

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task An_XA_rollback_after_a_cut_reaches_the_server(Target target)
    {
        await using var hosts = await ProxiedHosts.StartAsync(target, 1);
        await using var db = hosts.Client();
        await using var other = await target.ClientAsync();
        Sql table = await db.TableAsync();
        await using var session = await db.OpenSessionAsync();

        foreach (string gap in new[] { " ", "\t", "\n", "/**/" })
        {
            var xid = new Xid(Scratch.Name());
            await using (var preparing = await other.OpenSessionAsync())
            await using (var branch = await preparing.BeginXaTransactionAsync(xid))
            {
                await preparing.ExecuteAsync($"INSERT INTO {table} VALUES (1)");
                await branch.PrepareAsync();
            }

            await hosts.CutAsync(session);
            await session.ExecuteAsync(Sql.Raw($"XA{gap}ROLLBACK {xid}"));

            (await other.RecoverXaAsync()).Should().NotContain(xid);
        }
    }

    [TestMethod]
    public async Task A_rollback_after_a_cut_is_not_taken_for_XA_because_of_its_comment()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 1);
        await using var db = hosts.Client("autoReconnect=false");
        await using var session = await db.OpenSessionAsync();
        await session.ExecuteAsync($"BEGIN");
        await hosts.CutAsync(session);

        (await session.ExecuteAsync($"ROLLBACK /* no XA here */")).AffectedRows.Should().Be(0);
    }

    [TestMethod]
    public async Task A_branch_is_pinned_to_its_host_however_its_statements_are_spelt()
    {
        await using var other = await SandboxServer.StartMySqlAsync();
        await using var hosts = ProxiedHosts.Of(Target.Binary, await Target.Binary.ServerAsync(), other);
        await using var db = hosts.Client("ha.loadBalanceStrategy=roundRobin&pinGlobalTxToPhysicalConnection=true", MySqlTopology.LoadBalance);
        await db.WarmAsync();

        Func<string, Sql>[] prepares =
        [
            id => Sql.Raw($"/* tag */ XA PREPARE '{id}'"), id => Sql.Raw($"xa\tprepare \"{id}\" ; -- done"), id => $"XA PREPARE {id}",
            id => Sql.Raw($"XA PREPARE 0x{Convert.ToHexString(System.Text.Encoding.ASCII.GetBytes(id))}, '', 1"),
        ];
        foreach (Func<string, Sql> prepare in prepares)
        {
            string id = Scratch.Name("x");
            await using (var session = await db.OpenSessionAsync())
                await session.ExecuteBatchAsync([$"XA START {id}", $"XA END {id}", prepare(id)]);

            await db.CommitXaAsync(new Xid(id));
        }

        (await other.ExecuteAsync("XA RECOVER")).Should().BeEmpty();
    }

    [TestMethod]
    [DataRow("@@IDENTITY")]
    [DataRow("@@session.last_insert_id")]
    [DataRow("LAST_INSERT_ID(/* none */)")]
    public async Task A_balanced_session_stays_for_a_statement_that_reads_the_insert_id(string id)
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 2);
        await using var db = hosts.Client(InTurn, MySqlTopology.LoadBalance);
        await db.WarmAsync();
        Sql table = await db.TableAsync("id INT PRIMARY KEY AUTO_INCREMENT");
        await using var session = await db.OpenSessionAsync();

        for (int expected = 1; expected <= 4; expected++)
        {
            await session.ExecuteAsync($"INSERT INTO {table} VALUES ()");
            (await session.ScalarAsync<int>($"SELECT {Sql.Raw(id)}")).Should().Be(expected);
        }
    }

    [TestMethod]
    public async Task A_name_that_holds_the_word_warnings_does_not_keep_a_balanced_session_in_place()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 2);
        await using var db = hosts.Client(InTurn, MySqlTopology.LoadBalance);
        await db.WarmAsync();
        await using var session = await db.OpenSessionAsync();

        HashSet<string> served = [];
        for (int i = 0; i < 4; i++)
            served.Add(await session.ScalarAsync<string>($"SELECT CAST(@host AS CHAR) FROM (SELECT 1) AS warnings"));

        served.Should().BeEquivalentTo("A", "B");
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task A_setting_is_restored_whatever_comments_surround_it(Target target)
    {
        await using var hosts = await ProxiedHosts.StartAsync(target, 1);
        await using var db = hosts.Client();
        await using var session = await db.OpenSessionAsync();
        await session.ExecuteAsync($"/* app */ USE information_schema");
        await session.ExecuteAsync($"SET /* now */ autocommit := 0 -- until further notice");

        await hosts.CutAsync(session);

        (await session.Query<(string, bool)>($"SELECT DATABASE(), @@autocommit").SingleAsync()).Should().Be(("information_schema", false));
    }

    [TestMethod, OnTargets(Target.MariaDb)]
    public async Task A_lost_write_in_a_comment_that_only_MariaDB_runs_has_an_unknown_outcome(Target target)
    {
        await using var proxy = await target.ProxyAsync();
        await using var db = target.ClientThrough(proxy, "useServerPrepStmts=false");
        Sql table = await db.TableAsync();

        proxy.CutAfter(FaultDirection.ToClient, 0);

        await Assert.ThrowsAsync<MySqlOutcomeUnknownException>(() => db.ExecuteAsync($"/*M! INSERT INTO {table} VALUES (1) */"));
    }

    [TestMethod, OnTargets(Target.MariaDb)]
    public async Task A_write_in_a_comment_that_only_MariaDB_runs_cannot_join_a_bulk_insert(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync();
        string loaded = Scratch.Name();
        await db.ExecuteAsync($"CREATE TABLE {Sql.Name(loaded)} (id INT)");
        await using var session = await db.OpenSessionAsync();

        async IAsyncEnumerable<Item> Rows()
        {
            yield return new Item(1);
            await Assert.ThrowsAsync<InvalidOperationException>(() => session.ExecuteAsync($"/*M! INSERT INTO {table} VALUES (1) */"));
        }

        await session.BulkInsertAsync(loaded, Rows());

        (await db.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}")).Should().Be(0);
    }

    private sealed record Item(int Id);
}
