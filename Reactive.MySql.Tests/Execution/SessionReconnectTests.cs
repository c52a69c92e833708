using Reactive.MySql.Tests.Routing;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Execution;

[TestClass]
public sealed class SessionReconnectTests
{
    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X, Needs = Feature.TransactionVariables)]
    public async Task Database_isolation_read_only_and_autocommit_are_restored_each_time(Target target)
    {
        await using var hosts = await ProxiedHosts.StartAsync(target, 1);
        await using var db = hosts.Client("maxPoolSize=1");
        Sql look = $"SELECT DATABASE(), @@transaction_isolation, @@transaction_read_only, @@autocommit";
        await using (var session = await db.OpenSessionAsync())
        {
            await session.ChangeDatabaseAsync("information_schema");
            foreach (string setting in new[] { "SET SESSION TRANSACTION ISOLATION LEVEL SERIALIZABLE, READ ONLY",
                "set transaction_isolation = 'READ-COMMITTED';", "SET @@autocommit=0" })
                await session.ExecuteAsync(Sql.Raw(setting));
            var states = hosts.Record(session.StateChanges);
            await states.NextAsync("Connected A");

            for (int i = 0; i < 2; i++)
            {
                hosts['A'].CutAll();

                (await states.NextAsync("Reconnecting A", "Connected A")).Should().OnlyContain(change => change.Lost == SessionLoss.None);
                (await session.Query<(string, string, bool, bool)>(look).SingleAsync()).Should()
                    .Be(("information_schema", "READ-COMMITTED", true, false));
                await session.ExecuteAsync($"COMMIT");
            }
        }

        (await db.Query<(string, string, bool, bool)>(look).SingleAsync()).Should().Be(("test", "REPEATABLE-READ", false, true));
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task A_session_that_held_other_state_says_so_once_before_it_runs_anything(Target target)
    {
        await using var hosts = await ProxiedHosts.StartAsync(target, 1);
        await using var db = hosts.Client();
        Sql table = await db.TableAsync();
        await using var session = await db.OpenSessionAsync();
        var states = hosts.Record(session.StateChanges);
        await states.NextAsync("Connected A");

        foreach (string holding in new[]
        {
            "SET @a = 1", $"DO GET_LOCK('{Scratch.Name()}', 0)", "CREATE TEMPORARY TABLE kept (id INT)", "SET sql_mode = ''",
            "SET autocommit = 1, @b = 2", "SET TRANSACTION ISOLATION LEVEL SERIALIZABLE",
        })
        {
            await session.ExecuteAsync(Sql.Raw(holding));
            hosts['A'].CutAll();

            (await states.NextAsync("Reconnecting A", "Connected A")).Should()
                .OnlyContain(change => change.Lost == SessionLoss.State, holding);
            var error =
                await Assert.ThrowsAsync<MySqlSessionStateLostException>(() => session.ExecuteAsync($"INSERT INTO {table} VALUES (1)"));
            error.IsTransient.Should().BeFalse();
            (await session.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}")).Should().Be(0);
        }
    }

    [TestMethod]
    public async Task A_variable_that_only_the_server_saw_being_set_counts_as_lost_state()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 1);
        await using var db = hosts.Client();
        Sql table = await db.TableAsync();
        await db.ExecuteAsync($"CREATE TRIGGER {Sql.Name(Scratch.Name())} BEFORE INSERT ON {table} FOR EACH ROW SET @a = 1");
        await using var session = await db.OpenSessionAsync();
        await session.ChangeDatabaseAsync("test");
        await session.ExecuteAsync($"INSERT INTO {table} VALUES (1)");

        await hosts.CutAsync(session);

        await Assert.ThrowsAsync<MySqlSessionStateLostException>(() => session.ScalarAsync<int?>($"SELECT @a"));
    }

    [TestMethod]
    public async Task LAST_INSERT_ID_is_refused_rather_than_wrong_on_a_new_connection()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 1);
        await using var db = hosts.Client();
        Sql table = await db.TableAsync("id INT AUTO_INCREMENT PRIMARY KEY");
        await using var session = await db.OpenSessionAsync();
        await session.ExecuteAsync($"INSERT INTO {table} VALUES ()");

        await hosts.CutAsync(session);

        for (int i = 0; i < 2; i++)
            await Assert.ThrowsAsync<MySqlSessionStateLostException>(() => session.ScalarAsync<int>($"SELECT last_insert_id ()"));
        await session.ExecuteAsync($"INSERT INTO {table} VALUES ()");
        (await session.ScalarAsync<int>($"SELECT LAST_INSERT_ID()")).Should().Be(2);
    }

    [TestMethod]
    public async Task A_setting_that_cannot_be_restored_fails_the_call_and_causes_no_failover()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 2);
        await using var db = hosts.Client();
        await using var admin = await Target.Binary.ClientAsync();
        string database = Scratch.Name("d");
        await admin.ExecuteAsync($"CREATE DATABASE {Sql.Name(database)}");
        await using var session = await db.OpenSessionAsync();
        await session.ChangeDatabaseAsync(database);
        await admin.ExecuteAsync($"DROP DATABASE {Sql.Name(database)}");

        await hosts.CutAsync(session);

        var error = await Assert.ThrowsAsync<MySqlException>(() => session.HostAsync());
        (error.Code, hosts['B'].LinksAccepted).Should().Be((MySqlErrorCode.UnknownDatabase, 0));
        error.Message.Should().Contain("ResetAsync");
        await session.ResetAsync();
        (session.Database, await session.HostAsync()).Should().Be(("test", "A"));
    }

    [TestMethod, OnTargets(Target.Binary, Target.X)]
    public async Task A_changed_user_is_kept_across_a_reconnect_and_closed_with_the_client(Target target)
    {
        await using var hosts = await ProxiedHosts.StartAsync(target, 1);
        await using var db = hosts.Client();
        string user = Scratch.Name("u");
        await db.ExecuteAsync($"CREATE USER {Sql.Name(user)} IDENTIFIED BY 'secret'");
        await using var session = await db.OpenSessionAsync();
        await session.ChangeUserAsync(user, "secret");

        await hosts.CutAsync(session);

        (await session.ScalarAsync<string>($"SELECT CURRENT_USER()")).Should().Be($"{user}@%");
        await db.DisposeAsync();
        await Eventually.TrueAsync(() => hosts['A'].LinksOpen == 0);
    }

    [TestMethod]
    public async Task Without_autoReconnect_a_session_stays_lost()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 1);
        await using var db = hosts.Client("autoReconnect=false");
        await using var session = await db.OpenSessionAsync();
        var states = hosts.Record(session.StateChanges);

        hosts['A'].CutAll();

        await states.NextAsync("Connected A", "Unavailable A");
        (await Assert.ThrowsAsync<MySqlConnectionException>(() => session.HostAsync())).Message.Should().Contain("autoReconnect");
        (await db.HostAsync()).Should().Be("A");
    }

    [TestMethod]
    [DataRow(true)]
    [DataRow(false)]
    public async Task ReconnectAtTxEnd_finds_a_dead_link_before_the_next_statement_does(bool isOn)
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 1);
        await using var db = hosts.Client($"reconnectAtTxEnd={isOn}&heartbeatInterval=0");
        await using var session = await db.OpenSessionAsync();
        await (await session.BeginTransactionAsync()).CommitAsync();

        hosts['A'].CutAfter(Sandbox.FaultDirection.ToServer, 1);
        Task next = session.HostAsync();
        await next.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        next.IsCompletedSuccessfully.Should().Be(isOn);
    }

    [TestMethod]
    [DataRow("selfDestructOnPingMaxOperations=2", "MaxOperations")]
    [DataRow("selfDestructOnPingSecondsLifetime=60", "SecondsLifetime")]
    public async Task A_ping_ends_a_connection_that_has_reached_its_limit(string option, string named)
    {
        var time = new TestClock();
        await using var db =
            await Target.Binary.ClientAsync($"{option}&heartbeatInterval=0", options => options with { TimeProvider = time });
        await using var session = await db.OpenSessionAsync();
        long id = await session.ScalarAsync<long>($"SELECT CONNECTION_ID()");
        await session.PingAsync();

        time.Advance(TimeSpan.FromSeconds(60));
        await session.ExecuteAsync($"DO 1");

        (await Assert.ThrowsAsync<MySqlConnectionException>(() => session.PingAsync())).Message.Should().Contain(named);
        (await session.ScalarAsync<long>($"SELECT CONNECTION_ID()")).Should().NotBe(id);
    }

    [TestMethod]
    public async Task A_call_that_waits_for_a_reconnect_can_be_cancelled_and_disposal_does_not_wait()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 1);
        await using var db = hosts.Client("connectTimeout=0");
        var session = await db.OpenSessionAsync();
        hosts['A'].Freeze();
        await hosts.CutAsync(session);
        using var cancel = new CancellationTokenSource();
        Task cancelled = session.ExecuteAsync($"DO 1", cancel.Token), waiting = session.ExecuteAsync($"DO 2");

        await cancel.CancelAsync();
        await Assert.ThrowsAsync<OperationCanceledException>(() => cancelled);
        await session.DisposeAsync();

        await Assert.ThrowsAsync<ObjectDisposedException>(() => waiting);
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task A_prepared_XA_branch_outlives_the_connection_and_is_decided_by_its_id(Target target)
    {
        await using var hosts = await ProxiedHosts.StartAsync(target, 1);
        await using var db = hosts.Client();
        (Sql table, var xid) = (await db.TableAsync(), new Xid(Scratch.Name("x")));
        await using var session = await db.OpenSessionAsync();
        await using (var branch = await session.BeginXaTransactionAsync(xid))
        {
            await session.ExecuteAsync($"INSERT INTO {table} VALUES (1)");
            await branch.PrepareAsync();
            long id = session.Connection.Id;
            await hosts.CutAsync(session);

            (await Assert.ThrowsAsync<MySqlConnectionException>(() => branch.CommitAsync())).Message.Should().Contain("still prepared");
            await using var admin = await target.ClientAsync();
            await Eventually.TrueAsync(
                async () => await admin.ScalarAsync<int>($"SELECT COUNT(*) FROM {Scratch.Processes} WHERE id = {id}") == 0);
        }

        await session.CommitXaAsync(xid);
        (await session.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}")).Should().Be(1);
    }
}
