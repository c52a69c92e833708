using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Execution.Sessions;

/// <summary>Calls on a session whose batch still has statements to send.</summary>
[TestClass]
public sealed class RunningBatchTests
{
    [TestMethod, OnTargets]
    public async Task The_rest_of_a_batch_is_not_sent_once_its_transaction_has_ended(Target target)
    {
        Func<MySqlSession, SessionTransaction, Task>[] endings =
        [
            (_, transaction) => transaction.RollbackAsync(),
            (_, transaction) => transaction.DisposeAsync().AsTask(),
            (session, _) => session.ResetAsync(),
            (session, transaction) => Task.WhenAll(transaction.RollbackAsync(), session.BeginTransactionAsync()),
        ];
        foreach (string options in new[] { "", "rewriteBatchedStatements=false", "continueBatchOnError=false&rewriteBatchedStatements=false" })
        {
            await using var db = await target.ClientAsync(options);
            Sql table = await db.TableAsync();
            foreach (var (end, at) in endings.SelectMany(end => new[] { (end, 1), (end, 1500) }))
            {
                await using var session = await db.OpenSessionAsync();
                SessionTransaction transaction = await session.BeginTransactionAsync();
                Task ending = null;

                var error = await Assert.ThrowsAsync<MySqlBatchException>(
                    () => session.ExecuteBatchAsync(Inserts(table, at + 5, at, () => ending = end(session, transaction))));

                await ending;
                error.InnerException.Should().BeOfType<MySqlTransactionAbortedException>();
                (await CountAsync(session, table)).Should().Be(0);
            }
        }
    }

    [TestMethod, OnTargets]
    public async Task A_rollback_right_behind_an_unawaited_batch_leaves_no_row(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync();
        await using var session = await db.OpenSessionAsync();
        await using XaTransaction branch = await session.BeginXaTransactionAsync(new Xid(Scratch.Name()));

        Task batch = session.ExecuteBatchAsync(Inserts(table, 50_000));
        await branch.RollbackAsync();

        await Assert.ThrowsAsync<MySqlBatchException>(() => batch);
        (await CountAsync(session, table)).Should().Be(0);
    }

    [TestMethod, OnTargets]
    public async Task Nothing_that_would_split_a_batch_gets_ahead_of_its_statements(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync();
        await using var session = await db.OpenSessionAsync();
        await using var transaction = await session.BeginTransactionAsync();
        await transaction.SaveAsync("before");
        Task[] attempts = null;

        await session.ExecuteBatchAsync(Inserts(table, 1010, 1005, () => attempts =
        [
            transaction.CommitAsync(), transaction.RollbackAsync("before"), transaction.SaveAsync("after"),
            session.ChangeDatabaseAsync("mysql"), session.ChangeUserAsync("test", "test"), session.ExecuteAsync($"COMMIT"),
            session.ExecuteAsync($"ROLLBACK"), session.ExecuteAsync($"SET time_zone = '+05:00'"),
            session.ExecuteBatchAsync([$"USE mysql", $"DELETE FROM {table}"]),
        ]));

        foreach (Task attempt in attempts)
            (await Assert.ThrowsAsync<Exception>(() => attempt)).Message.Should().Contain("Await the batch first");
        (await CountAsync(db, table)).Should().Be(0);
        await transaction.CommitAsync();
        (await CountAsync(db, table)).Should().Be(1010);
    }

    [TestMethod, OnTargets]
    public async Task A_batch_outside_a_transaction_joins_no_later_one_and_does_not_outlast_a_reset(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync();
        await using var session = await db.OpenSessionAsync();
        Task begin = null, reset = null;

        var error = await Assert.ThrowsAsync<MySqlBatchException>(() => session.ExecuteBatchAsync(
            Inserts(table, 5, 1, () => (begin, reset) = (session.BeginTransactionAsync(), session.ResetAsync()))));

        await reset;
        await Assert.ThrowsAsync<InvalidOperationException>(() => begin);
        error.Message.Should().Contain("was reset");
        (await CountAsync(db, table)).Should().Be(0);
    }

    [TestMethod, OnTargets]
    public async Task A_commit_may_follow_a_batch_that_has_nothing_left_to_send(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync();
        await using var session = await db.OpenSessionAsync();
        await using var transaction = await session.BeginTransactionAsync();

        await Task.WhenAll(session.ExecuteBatchAsync(Inserts(table, 1)), transaction.CommitAsync());

        (await CountAsync(db, table)).Should().Be(1);
    }

    private static IEnumerable<Sql> Inserts(Sql table, int count, int at = -1, Action meddle = null)
    {
        for (int id = 0; id < count; id++)
        {
            if (id == at)
                meddle();
            yield return $"INSERT INTO {table} VALUES ({id})";
        }
    }

    private static Task<int> CountAsync(MySqlExecutor db, Sql table) => db.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}");
}
