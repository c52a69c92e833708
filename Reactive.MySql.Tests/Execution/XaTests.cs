using System.Data;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Diagnostics;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Execution;

[TestClass]
public sealed class XaTests
{
    [TestMethod]
    public async Task A_transfer_between_two_servers_is_completed_after_both_crash_once_prepared()
    {
        await using var mySql = await SandboxServer.StartMySqlAsync();
        await using var mariaDb = await SandboxServer.StartMariaDbAsync();
        (SandboxServer Server, Xid Xid, int Amount)[] branches = [(mySql, new("transfer", "from"), -30), (mariaDb, new("transfer", "to"), 30)];

        foreach ((SandboxServer server, Xid xid, int amount) in branches)
        {
            await server.ExecuteAsync("CREATE TABLE account (id INT PRIMARY KEY, balance INT); INSERT INTO account VALUES (1, 100)");
            await using var db = MySqlClient.Create(server.Url);
            await using var session = await db.OpenSessionAsync();
            await using var branch = await session.BeginXaTransactionAsync(xid);
            await session.ExecuteAsync($"UPDATE account SET balance = balance + {amount}");
            await branch.PrepareAsync();
            await server.KillAsync();
            await Assert.ThrowsAsync<MySqlException>(() => branch.RollbackAsync(), "a prepared branch is not rolled back by the loss of its connection");
        }

        foreach ((SandboxServer server, Xid xid, int amount) in branches)
        {
            await server.RestartAsync();
            await using var db = MySqlClient.Create(server.Url);
            (await db.RecoverXaAsync()).Should().Equal(xid);
            (await db.ScalarAsync<int>($"SELECT balance FROM account")).Should().Be(100);
            await db.CommitXaAsync(xid);
            (await db.ScalarAsync<int>($"SELECT balance FROM account")).Should().Be(100 + amount);
            (await db.RecoverXaAsync()).Should().BeEmpty();
        }
    }

    [TestMethod, OnTargets]
    public async Task A_branch_commits_or_rolls_back_in_one_phase_or_two(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync();
        await using var session = await db.OpenSessionAsync();
        Func<XaTransaction, Task>[] endings =
        [
            branch => branch.CommitAsync(),
            async branch => { await branch.EndAsync(); await branch.PrepareAsync(); await branch.CommitAsync(); },
            branch => branch.RollbackAsync(),
            async branch => { await branch.PrepareAsync(); await branch.RollbackAsync(); },
            branch => branch.EndAsync(),
            _ => Task.CompletedTask,
        ];

        foreach ((int id, Func<XaTransaction, Task> end) in endings.Index())
        {
            await using var branch = await session.BeginXaTransactionAsync(new Xid(Scratch.Name()), IsolationLevel.ReadCommitted);
            await session.ExecuteBatchAsync([$"DO 1", $"DO 2", $"INSERT INTO {table} VALUES ({id})"]);
            await end(branch);
        }

        (await session.Query<int>($"SELECT id FROM {table}").ToListAsync()).Should().Equal(0, 1);
        (await session.ScalarAsync<bool>($"SELECT @@autocommit")).Should().BeTrue();
    }

    [TestMethod, OnTargets]
    public async Task A_prepared_branch_survives_dispose_reset_and_the_pool(Target target)
    {
        await using var db = await target.ClientAsync(target == Target.X ? "maxPoolSize=1" : "maxPoolSize=1&characterEncoding=latin1");
        await using var other = await target.ClientAsync();
        Sql table = await db.TableAsync();
        Func<MySqlSession, XaTransaction, Task>[] partings =
            [(_, branch) => branch.DisposeAsync().AsTask(), (session, _) => session.ResetAsync(), (session, _) => session.DisposeAsync().AsTask()];

        foreach ((int id, var part) in partings.Index())
        {
            var xid = new Xid(Guid.NewGuid().ToByteArray(), [0, 0x27, 0x5C, 0xFF], formatId: 7);
            await using (var session = await db.OpenSessionAsync())
            {
                XaTransaction branch = await session.BeginXaTransactionAsync(xid);
                await session.ExecuteAsync($"INSERT INTO {table} VALUES ({id})");
                await branch.PrepareAsync();
                await Assert.ThrowsAsync<InvalidOperationException>(() => session.ExecuteAsync($"DO 1"));
                await part(session, branch);

                (await other.RecoverXaAsync()).Should().Contain(xid);
            }

            (await db.RecoverXaAsync()).Should().Contain(xid);
            await (id == 1 ? other.RollbackXaAsync(xid) : other.CommitXaAsync(xid));
        }

        (await db.Query<int>($"SELECT id FROM {table}").ToListAsync()).Should().Equal(0, 2);
    }

    [TestMethod, OnTargets]
    public async Task A_branch_prepared_in_SQL_survives_the_pool_and_spoils_no_connection(Target target)
    {
        await using var db = await target.ClientAsync("maxPoolSize=1");
        Sql table = await db.TableAsync();
        string id = Scratch.Name();
        await using (var session = await db.OpenSessionAsync())
            await session.ExecuteBatchAsync([$"XA START {id}", $"INSERT INTO {table} VALUES (1)", $"XA END {id}", $"XA PREPARE {id}"]);

        await db.ExecuteAsync($"INSERT INTO {table} VALUES (2)");
        await db.CommitXaAsync(new Xid(id));

        (await db.Query<int>($"SELECT id FROM {table}").ToListAsync()).Should().Equal(1, 2);
    }

    [TestMethod, OnTargets]
    public async Task A_branch_that_lost_a_deadlock_cannot_be_prepared_and_the_session_recovers(Target target)
    {
        await using var db = await target.ClientAsync();
        await using var session = await db.OpenSessionAsync();
        await using var branch = await session.BeginXaTransactionAsync(new Xid(Scratch.Name()));
        await using var deadlock = await Deadlock.ArrangeAsync(db, session);

        await Assert.ThrowsAsync<MySqlDeadlockException>(() => session.ExecuteAsync(deadlock.LosingStatement));
        await Assert.ThrowsAsync<MySqlTransactionAbortedException>(() => branch.PrepareAsync());
        await branch.RollbackAsync();

        await using var next = await session.BeginTransactionAsync();
        (await session.ScalarAsync<int>($"SELECT 1")).Should().Be(1);
    }

    [TestMethod, OnTargets]
    public async Task An_id_in_use_or_unknown_is_refused_and_harms_no_other_branch(Target target)
    {
        await using var db = await target.ClientAsync();
        await using var first = await db.OpenSessionAsync();
        await using var second = await db.OpenSessionAsync();
        await using var branch = await first.BeginXaTransactionAsync(new Xid(Scratch.Name()));
        await branch.PrepareAsync();

        (await Assert.ThrowsAsync<MySqlException>(() => second.BeginXaTransactionAsync(branch.Xid))).Code.Should().Be(MySqlErrorCode.XaDuplicateId);
        (await Assert.ThrowsAsync<MySqlException>(() => second.CommitXaAsync(new Xid("unknown")))).Code.Should().Be(MySqlErrorCode.XaUnknownId);

        (await db.RecoverXaAsync()).Should().Contain(branch.Xid);
        await branch.CommitAsync();
    }

    [TestMethod, DataRow(true), DataRow(false)]
    public async Task LogXaCommands_logs_each_statement(bool logs)
    {
        var log = new LogRecorder();
        await using var db = await Target.Binary.ClientAsync($"logXaCommands={logs}", log.Attach);
        await using var session = await db.OpenSessionAsync();
        string id = Scratch.Name();

        await (await session.BeginXaTransactionAsync(new Xid(id, "b"))).CommitAsync();

        log.Entries.Where(line => line.Contains("XA ")).Select(line => line["Information: ".Length..]).Should().Equal(
            logs ? [$"Running XA START '{id}','b',1", $"Running XA END '{id}','b',1", $"Running XA COMMIT '{id}','b',1 ONE PHASE"] : []);
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task The_isolation_level_of_a_branch_that_could_not_start_reaches_no_other_transaction(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync();
        var xid = new Xid(Scratch.Name("x"));
        await using var holder = await db.OpenSessionAsync();
        await using var branch = await holder.BeginXaTransactionAsync(xid);
        await holder.ExecuteAsync($"INSERT INTO {table} VALUES (1)");
        await using var session = await db.OpenSessionAsync();

        await Assert.ThrowsAsync<MySqlException>(() => session.BeginXaTransactionAsync(xid, System.Data.IsolationLevel.ReadUncommitted));

        await using var next = await session.BeginTransactionAsync();
        (await session.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}")).Should().Be(0);
    }

    [TestMethod, TestCategory("Unit")]
    public void An_id_is_a_value_whose_text_cannot_become_SQL()
    {
        new Xid("a", "b").Should().Be(new Xid("a"u8, "b"u8)).And.NotBe(new Xid("ab"));
        new Xid("a'; --").ToString().Should().Be("X'61273B202D2D',X'',1");
        Assert.Throws<ArgumentException>(() => new Xid(new string('é', 33)));
        Assert.Throws<ArgumentException>(() => new Xid(""));
    }
}
