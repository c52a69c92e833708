using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Routing;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Behaviour;

[TestClass]
public sealed class Rule07NothingIsReplayedTests
{
    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task A_write_whose_answer_is_lost_has_an_unknown_outcome_and_is_not_sent_again(Target target)
    {
        await using var hosts = await ProxiedHosts.StartAsync(target, 2);
        await using var db = hosts.Client("failOverReadOnly=false&heartbeatInterval=0");
        Sql table = await db.TableAsync("n INT");

        hosts['A'].CutAfter(FaultDirection.ToClient, 1);
        var error = await Assert.ThrowsAsync<MySqlOutcomeUnknownException>(() => db.ExecuteAsync($"INSERT INTO {table} VALUES (1)"));

        error.IsTransient.Should().BeFalse();
        await Eventually.TrueAsync(async () => await db.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}") > 0);
        (await db.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}")).Should().Be(1);
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task A_read_whose_answer_is_lost_fails_and_the_next_one_works(Target target)
    {
        await using var hosts = await ProxiedHosts.StartAsync(target, 1);
        await using var db = hosts.Client("heartbeatInterval=0");
        await db.PingAsync();

        hosts['A'].CutAfter(FaultDirection.ToClient, 1);

        (await Assert.ThrowsAsync<MySqlConnectionException>(() => db.HostAsync())).IsTransient.Should().BeTrue();
        (await db.HostAsync()).Should().Be("A");
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task A_write_lost_while_it_was_only_being_prepared_moves_by_itself(Target target)
    {
        await using var hosts = await ProxiedHosts.StartAsync(target, 1);
        await using var db = hosts.Client("heartbeatInterval=0");
        Sql table = await db.TableAsync("n INT");

        // A stream is what makes a write wait for its prepare.
        Fault cut = hosts['A'].CutAfter(FaultDirection.ToClient, 1);
        await db.ExecuteAsync($"INSERT INTO {table} VALUES ({new StringReader("1")})");

        cut.Triggered.IsCompleted.Should().BeTrue();
        (await db.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}")).Should().Be(1);
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task A_write_that_moves_and_finds_no_host_adds_nothing_of_its_own_to_the_error_that_callers_share(Target target)
    {
        await using var hosts = await ProxiedHosts.StartAsync(target, 1);
        string password = "test";
        await using var db = hosts.Client("heartbeatInterval=0&dumpQueriesOnException=true",
            configure: options => options with { PasswordProvider = (_, _) => ValueTask.FromResult(password) });
        Sql table = await db.TableAsync("n INT");
        password = "wrong";

        hosts['A'].CutAfter(FaultDirection.ToClient, 1);
        var error = await Assert.ThrowsAsync<MySqlLoginException>(() => db.ExecuteAsync($"INSERT INTO {table} VALUES ({new StringReader("1")})"));

        error.Message.Should().NotContain("INSERT");
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task A_lost_commit_has_an_unknown_outcome(Target target)
    {
        await using var hosts = await ProxiedHosts.StartAsync(target, 1);
        await using var db = hosts.Client("heartbeatInterval=0");
        Sql table = await db.TableAsync("n INT");
        await using var session = await db.OpenSessionAsync();
        await using (var transaction = await session.BeginTransactionAsync())
        {
            await session.ExecuteAsync($"INSERT INTO {table} VALUES (1)");
            await session.PingAsync();

            hosts['A'].CutAfter(FaultDirection.ToClient, 1);
            await Assert.ThrowsAsync<MySqlOutcomeUnknownException>(() => transaction.CommitAsync());
            await Assert.ThrowsAsync<MySqlTransactionAbortedException>(() => transaction.CommitAsync());
        }

        (await session.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}")).Should().Be(1);
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task A_session_that_lost_its_transaction_refuses_work_until_the_rollback(Target target)
    {
        await using var hosts = await ProxiedHosts.StartAsync(target, 1);
        await using var db = hosts.Client();
        Sql table = await db.TableAsync("n INT");
        await using var session = await db.OpenSessionAsync();
        var states = hosts.Record(session.StateChanges);
        await states.NextAsync("Connected A");

        foreach (string opening in new[] { null, "BEGIN", "SET autocommit = 0" })
        {
            SessionTransaction transaction = opening is null ? await session.BeginTransactionAsync() : null;
            if (opening is not null)
                await session.ExecuteAsync(Sql.Raw(opening));
            await session.ExecuteAsync($"INSERT INTO {table} VALUES (1)");
            await session.PingAsync();

            hosts['A'].CutAll();
            (await states.NextAsync("Reconnecting A"))[0].Lost.Should().Be(SessionLoss.Transaction, opening);
            for (int i = 0; i < 2; i++)
                (await Assert.ThrowsAsync<MySqlTransactionAbortedException>(() => session.ExecuteAsync($"INSERT INTO {table} VALUES (2)")))
                    .IsTransient.Should().BeTrue();
            await Assert.ThrowsAsync<MySqlTransactionAbortedException>(() => transaction?.CommitAsync() ?? session.ExecuteAsync($"COMMIT"));
            await (transaction?.RollbackAsync() ?? session.ExecuteAsync($"ROLLBACK"));

            await states.NextAsync("Connected A");
            (await session.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}")).Should().Be(0);
        }
    }

    [TestMethod, OnTargets(Target.Text, Target.X)]
    public async Task Calls_queued_behind_a_lost_BEGIN_do_not_run_outside_it(Target target)
    {
        await using var hosts = await ProxiedHosts.StartAsync(target, 1);
        await using var db = hosts.Client("heartbeatInterval=0");
        Sql table = await db.TableAsync("n INT");
        await using var session = await db.OpenSessionAsync();

        hosts['A'].Freeze();
        Task begin = session.ExecuteAsync($"BEGIN"), insert = session.ExecuteAsync($"INSERT INTO {table} VALUES (1)");
        hosts['A'].CutAll();
        hosts['A'].Thaw();

        await Assert.ThrowsAsync<MySqlException>(() => begin);
        await Assert.ThrowsAsync<MySqlSessionStateLostException>(() => insert);
        (await session.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}")).Should().Be(0);
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task Unsent_calls_of_a_session_keep_their_order_across_a_reconnect(Target target)
    {
        await using var hosts = await ProxiedHosts.StartAsync(target, 1);
        await using var db = hosts.Client("pipelining=false&heartbeatInterval=0");
        Sql table = await db.TableAsync("id INT AUTO_INCREMENT PRIMARY KEY, n INT");
        await using var session = await db.OpenSessionAsync();

        hosts['A'].Freeze();
        Task lost = session.PingAsync();
        List<Task> writes = [.. Enumerable.Range(0, 20).Select(n => session.ExecuteAsync($"INSERT INTO {table} (n) VALUES ({n})"))];
        hosts['A'].CutAll();
        hosts['A'].Thaw();
        await Assert.ThrowsAsync<MySqlConnectionException>(() => lost);
        writes.AddRange(Enumerable.Range(20, 20).Select(n => session.ExecuteAsync($"INSERT INTO {table} (n) VALUES ({n})")));
        await Task.WhenAll(writes);

        (await session.Query<int>($"SELECT n FROM {table} ORDER BY id").ToListAsync()).Should().Equal(Enumerable.Range(0, 40));
    }
}
