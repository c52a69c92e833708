using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Execution;

[TestClass]
public sealed class TransactionRetryTests
{
    [TestMethod, OnTargets]
    public async Task A_transaction_that_loses_a_deadlock_is_run_again_even_if_an_interceptor_hides_the_error(Target target)
    {
        await using var db = await target.ClientAsync(configure: options => options with { ExceptionInterceptors = [_ => new FormatException()] });
        Sql table = await db.TableAsync();
        int attempts = 0;

        int result = await db.RunInTransactionAsync(async (session, token) =>
        {
            await session.ExecuteAsync($"INSERT INTO {table} VALUES ({++attempts})", token);
            if (attempts == 1)
            {
                await using var deadlock = await Deadlock.ArrangeAsync(db, session);
                await session.ExecuteAsync(deadlock.LosingStatement, token);
            }

            return attempts;
        });

        result.Should().Be(2);
        (await db.Query<int>($"SELECT id FROM {table}").ToListAsync()).Should().Equal(2);
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task Other_errors_roll_back_at_once_and_deadlocks_after_the_last_attempt(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync();
        int attempts = 0;
        Task RunAsync(Exception error) => db.RunInTransactionAsync(
            async (session, token) =>
            {
                await session.ExecuteAsync($"INSERT INTO {table} VALUES ({++attempts})", token);
                throw error;
            },
            maxAttempts: 3);

        await Assert.ThrowsAsync<MySqlOutcomeUnknownException>(() => RunAsync(new MySqlOutcomeUnknownException("lost")));
        attempts.Should().Be(1);
        await Assert.ThrowsAsync<MySqlDeadlockException>(() => RunAsync(new MySqlDeadlockException("lost")));
        attempts.Should().Be(4);
        (await db.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}")).Should().Be(0);
    }

    [TestMethod, OnTargets]
    public async Task Work_after_a_deadlock_is_refused_where_it_would_commit_by_itself(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync();
        await using var session = await db.OpenSessionAsync();
        await session.ExecuteAsync($"BEGIN");
        await using var deadlock = await Deadlock.ArrangeAsync(db, session);

        Task losing = session.ExecuteAsync(deadlock.LosingStatement), behind = session.ExecuteAsync($"INSERT INTO {table} VALUES (1)");

        (await Assert.ThrowsAsync<MySqlDeadlockException>(() => losing)).IsTransient.Should().BeTrue();
        await Assert.ThrowsAsync<MySqlTransactionAbortedException>(() => behind);
        await session.ExecuteAsync($"ROLLBACK");
        (await session.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}")).Should().Be(0);
    }

    [TestMethod, OnTargets]
    public async Task Work_after_an_unexpected_implicit_commit_is_refused(Target target)
    {
        await using var db = await target.ClientAsync();
        await using var session = await db.OpenSessionAsync();
        await session.ExecuteAsync($"CREATE TEMPORARY TABLE scratch (id INT)");
        await using var transaction = await session.BeginTransactionAsync();

        await session.ExecuteAsync($"CREATE INDEX i ON scratch (id)");

        await Assert.ThrowsAsync<MySqlTransactionAbortedException>(() => session.ExecuteAsync($"INSERT INTO scratch VALUES (1)"));
    }

    [TestMethod, OnTargets(Target.Binary, Target.X)]
    public async Task A_cancel_during_the_commit_does_not_claim_that_nothing_was_stored(Target target)
    {
        await using var proxy = await target.ProxyAsync();
        using var cancel = new CancellationTokenSource();
        await using var db = target.ClientThrough(proxy);
        Sql table = await db.TableAsync();

        Task run = db.RunInTransactionAsync(
            async (session, token) =>
            {
                await session.ExecuteAsync($"INSERT INTO {table} VALUES (1)", token);
                proxy.FreezeAfter(FaultDirection.ToClient, 0);
            },
            cancellationToken: cancel.Token);
        await using var witness = await target.ClientAsync();
        await Eventually.TrueAsync(async () => await witness.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}") == 1);
        await cancel.CancelAsync();

        await Assert.ThrowsAsync<MySqlOutcomeUnknownException>(() => run);
        proxy.Thaw();
    }
}
