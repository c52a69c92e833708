using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Execution;

/// <summary>A caller who gives up on a write can tell whether it may have been committed.</summary>
[TestClass]
public sealed class CancelledWriteTests
{
    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task A_write_that_was_sent_has_an_unknown_outcome_and_one_behind_it_has_not(Target target)
    {
        await using var proxy = await target.ProxyAsync();
        await using var db = target.ClientThrough(proxy, "pipelining=false&heartbeatInterval=0");
        await using var witness = await target.ClientAsync();
        Sql table = await witness.TableAsync();
        await using var session = await db.OpenSessionAsync();
        using var cancel = new CancellationTokenSource();
        proxy.FreezeAfter(FaultDirection.ToClient, 0);

        Task sent = session.ExecuteAsync($"INSERT INTO {table} VALUES (1)", cancel.Token);
        Task unsent = session.ExecuteAsync($"INSERT INTO {table} VALUES (2)", cancel.Token);
        await UntilStoredAsync(witness, table);
        await cancel.CancelAsync();
        proxy.Thaw();

        OperationCanceledException error = await CancellationOfAsync(sent);
        error.InnerException.Should().BeOfType<MySqlOutcomeUnknownException>();
        error.CancellationToken.Should().Be(cancel.Token);
        (await CancellationOfAsync(unsent)).InnerException.Should().BeNull();
        (await witness.Query<int>($"SELECT id FROM {table}").ToListAsync()).Should().Equal(1);
    }

    [TestMethod, OnTargets(Target.Binary, Target.X)]
    public async Task A_commit_that_was_sent_has_an_unknown_outcome(Target target)
    {
        await using var proxy = await target.ProxyAsync();
        await using var db = target.ClientThrough(proxy, "heartbeatInterval=0");
        await using var witness = await target.ClientAsync();
        Sql table = await witness.TableAsync();
        await using var session = await db.OpenSessionAsync();
        await using var transaction = await session.BeginTransactionAsync();
        await session.ExecuteAsync($"INSERT INTO {table} VALUES (1)");
        await session.PingAsync();
        using var cancel = new CancellationTokenSource();
        proxy.FreezeAfter(FaultDirection.ToClient, 0);

        Task commit = transaction.CommitAsync(cancel.Token);
        await UntilStoredAsync(witness, table);
        await cancel.CancelAsync();
        proxy.Thaw();

        (await CancellationOfAsync(commit)).InnerException.Should().BeOfType<MySqlOutcomeUnknownException>();
    }

    [TestMethod]
    [DataRow(false, true)]
    [DataRow(true, false)]
    public async Task A_timeout_has_an_unknown_outcome_unless_a_rollback_can_undo_the_write(bool inTransaction, bool isUnknown)
    {
        var time = new TestClock();
        await using var db = await Target.Binary.ClientAsync("heartbeatInterval=0", options => options with { TimeProvider = time });
        Sql table = await db.TableAsync();
        string tag = Scratch.Name();
        await using var session = await db.OpenSessionAsync();
        await using SessionTransaction transaction = inTransaction ? await session.BeginTransactionAsync() : null;
        Sql slow = $"INSERT INTO {table} SELECT SLEEP(600) AS {Sql.Name(tag)}";

        Task write = session.ExecuteAsync(slow.WithTimeout(TimeSpan.FromSeconds(1)));
        await Eventually.TrueAsync(async () => await db.CountRunningAsync(tag) == 1);
        time.Advance(TimeSpan.FromSeconds(1));

        var error = await Assert.ThrowsAsync<MySqlTimeoutException>(() => write);
        (error.InnerException is MySqlOutcomeUnknownException, error.IsTransient).Should().Be((isUnknown, false));
    }

    [TestMethod]
    public async Task A_write_that_timed_out_unsent_may_be_tried_again()
    {
        await using var db = await Target.Binary.ClientAsync();
        await using var session = await db.OpenSessionAsync();
        using var cancel = new CancellationTokenSource();
        Task ahead = session.ExecuteAsync($"DO SLEEP(600)", cancel.Token);

        var error = await Assert.ThrowsAsync<MySqlTimeoutException>(
            () => session.ExecuteAsync(Sql.Raw("DELETE FROM nowhere").WithTimeout(TimeSpan.FromMilliseconds(1))));

        (error.IsTransient, error.InnerException).Should().Be((true, null));
        await cancel.CancelAsync();
        await CancellationOfAsync(ahead);
    }

    [TestMethod]
    public async Task A_write_that_is_cancelled_between_the_rows_that_it_returns_has_an_unknown_outcome()
    {
        await using var db = await Target.MariaDb.ClientAsync();
        Sql table = await db.TableAsync();
        using var cancel = new CancellationTokenSource();

        var error = await Assert.ThrowsAsync<OperationCanceledException>(async () =>
        {
            await foreach (Row _ in db.Query($"INSERT INTO {table} VALUES (1), (2) RETURNING id", cancel.Token))
                await cancel.CancelAsync();
        });

        error.InnerException.Should().BeOfType<MySqlOutcomeUnknownException>();
    }

    [TestMethod]
    public async Task A_batch_that_is_cancelled_after_its_first_write_has_an_unknown_outcome()
    {
        await using var db = await Target.Binary.ClientAsync();
        Sql table = await db.TableAsync();
        using var cancel = new CancellationTokenSource();

        Task batch = db.ExecuteBatchAsync([$"INSERT INTO {table} VALUES (1)", $"SELECT SLEEP(600)"], cancel.Token);
        await UntilStoredAsync(db, table);
        await cancel.CancelAsync();

        (await CancellationOfAsync(batch)).InnerException.Should().BeOfType<MySqlOutcomeUnknownException>();
    }

    private static Task<OperationCanceledException> CancellationOfAsync(Task call) =>
        Assert.ThrowsAsync<OperationCanceledException>(() => call);

    private static Task UntilStoredAsync(MySqlClient db, Sql table) =>
        Eventually.TrueAsync(async () => await db.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}") == 1);
}
