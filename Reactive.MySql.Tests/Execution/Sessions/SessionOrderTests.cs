using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Routing;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Execution.Sessions;

/// <summary>Calls that overlap on one session, among them those that the driver makes for itself.</summary>
[TestClass]
public sealed class SessionOrderTests
{
    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task A_session_reconnects_after_batches_that_overlapped(Target target)
    {
        await using var hosts = await ProxiedHosts.StartAsync(target, 1);
        await using var db = hosts.Client();
        await using var session = await db.OpenSessionAsync();
        Task second = null;

        IEnumerable<Sql> First()
        {
            yield return $"COMMIT";
            second = session.ExecuteBatchAsync(Enumerable.Repeat<Sql>($"DO 1", 50));
        }

        await session.ExecuteBatchAsync(First());
        await second;
        await hosts.CutAsync(session);

        (await session.ScalarAsync<int>($"SELECT 1")).Should().Be(1);
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task An_observed_session_does_not_reconnect_between_the_statements_of_a_batch(Target target)
    {
        await using var hosts = await ProxiedHosts.StartAsync(target, 1);
        await using var db = hosts.Client();
        Sql table = await db.TableAsync();
        await using var session = await db.OpenSessionAsync();
        var states = hosts.Record(session.StateChanges);
        await states.NextAsync("Connected A");

        IEnumerable<Sql> Statements()
        {
            yield return $"COMMIT";
            hosts['A'].CutAll();
            states.NextAsync("Reconnecting A").GetAwaiter().GetResult();
            yield return $"INSERT INTO {table} SELECT 1";
        }

        await Assert.ThrowsAsync<MySqlBatchException>(() => session.ExecuteBatchAsync(Statements()));

        await states.NextAsync("Connected A");
        (await session.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}")).Should().Be(0);
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task A_write_that_races_the_commit_of_a_batch_is_stored_or_refused(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync();
        int lastId = 0;
        List<int> reported = [];
        for (int round = 0; round < 40; round++)
        {
            await using var session = await db.OpenSessionAsync();
            await using var transaction = await session.BeginTransactionAsync();
            await session.ExecuteBatchAsync([$"DO 1", $"DO 2", $"DO 3"]);

            Task commit = transaction.CommitAsync();
            while (session.Core.Transaction is not null && !commit.IsCompleted)
                Thread.SpinWait(1);
            int id = ++lastId;
            Task write = session.ExecuteAsync($"INSERT INTO {table} VALUES ({id})");
            await commit;
            await write;
            reported.Add(id);
        }

        (await db.Query<int>($"SELECT id FROM {table} ORDER BY id").ToListAsync()).Should().Equal(reported);
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task A_session_refuses_work_if_autocommit_could_not_be_turned_on_again(Target target)
    {
        await using var proxy = await target.ProxyAsync();
        await using var db = target.ClientThrough(proxy, "sslMode=Disabled&allowPublicKeyRetrieval=true");
        Sql table = await db.TableAsync();
        await using var session = await db.OpenSessionAsync();
        await using var transaction = await session.BeginTransactionAsync();
        await session.ExecuteBatchAsync([$"DO 1", $"DO 2", $"DO 3"]);

        Fault fault = Garble(proxy, after: "COMMIT AND NO CHAIN NO RELEASE");
        await transaction.CommitAsync();

        var error = await Assert.ThrowsAsync<InvalidOperationException>(() => session.ExecuteAsync($"INSERT INTO {table} VALUES (1)"));
        fault.HasStruck.Should().BeTrue();
        error.Message.Should().Contain("ResetAsync");
        await session.ResetAsync();
        await session.ExecuteAsync($"INSERT INTO {table} VALUES (2)");
        (await db.Query<int>($"SELECT id FROM {table}").ToListAsync()).Should().Equal(2);
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task A_write_does_not_join_a_transaction_whose_rollback_failed(Target target)
    {
        await using var proxy = await target.ProxyAsync();
        await using var db = target.ClientThrough(proxy, "sslMode=Disabled&allowPublicKeyRetrieval=true");
        Sql table = await db.TableAsync();
        await using var session = await db.OpenSessionAsync();
        var transaction = await session.BeginTransactionAsync();
        await session.ExecuteAsync($"INSERT INTO {table} VALUES (1)");

        Garble(proxy);
        await transaction.DisposeAsync();

        await Assert.ThrowsAsync<InvalidOperationException>(() => session.ExecuteAsync($"INSERT INTO {table} VALUES (2)"));
        await session.ResetAsync();
        await session.ExecuteAsync($"INSERT INTO {table} VALUES (3)");
        (await db.Query<int>($"SELECT id FROM {table}").ToListAsync()).Should().Equal(3);
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task Nothing_runs_behind_a_switch_to_read_only_that_the_server_refused(Target target)
    {
        await using var proxy = await target.ProxyAsync();
        await using var db = target.ClientThrough(proxy, "sslMode=Disabled&allowPublicKeyRetrieval=true&maxPoolSize=1");
        Sql table = await db.TableAsync();

        Fault fault = Garble(proxy);
        var error = await Assert.ThrowsAsync<MySqlException>(() => db.ReadOnly.ExecuteAsync($"INSERT INTO {table} VALUES (1)"));

        fault.HasStruck.Should().BeTrue();
        error.Code.Should().Be(MySqlErrorCode.ReadOnlyTransaction);
        (await db.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}")).Should().Be(0);
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task A_call_behind_a_reset_finds_a_read_only_session_still_read_only(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync();
        await using var session = await db.ReadOnly.OpenSessionAsync();

        Task reset = session.ResetAsync();
        Task write = session.ExecuteAsync($"INSERT INTO {table} VALUES (1)");

        await reset;
        (await Assert.ThrowsAsync<MySqlException>(() => write)).Code.Should().Be(MySqlErrorCode.ReadOnlyTransaction);
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task A_change_of_user_keeps_its_place_among_the_calls(Target target)
    {
        await using var db = await target.ClientAsync();
        string user = Scratch.Name("u");
        await db.ExecuteAsync($"CREATE USER {user} IDENTIFIED BY 'secret'");
        await using var session = await db.OpenSessionAsync();

        Task<string> before = session.ScalarAsync<string>($"SELECT CURRENT_USER()");
        Task change = session.ChangeUserAsync(user, "secret");
        Task<string> after = session.ScalarAsync<string>($"SELECT CURRENT_USER()");

        await change;
        (await before, await after).Should().Be(("test@%", $"{user}@%"));
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task A_reset_inside_a_loop_over_a_long_result_does_not_wait_for_the_loop(Target target)
    {
        await using var db = await target.ClientAsync();
        await using var session = await db.OpenSessionAsync();

        int rows = 0;
        await foreach (Row row in session.Query($"SELECT n, REPEAT('x', 200) FROM {Scratch.Numbers(4)}"))
        {
            if (++rows == 1)
                await session.ResetAsync().WaitAsync(Eventually.Patience);
        }

        rows.Should().Be(10_000);
    }

    /// <summary>Makes a syntax error of the next text statement, or of the one that follows the statement <paramref name="after"/>.</summary>
    private static Fault Garble(FaultProxy proxy, string after = null)
    {
        const int LongestHeader = 7;
        return proxy.CorruptAt(FaultDirection.ToServer, (after is null ? 0 : LongestHeader + after.Length) + LongestHeader, mask: 1);
    }
}
