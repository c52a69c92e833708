using System.Data;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Execution;

[TestClass]
public sealed class SessionTransactionTests
{
    [TestMethod, OnTargets]
    public async Task Commit_keeps_the_work_and_dispose_and_savepoints_undo_it(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync();
        await using var session = await db.OpenSessionAsync();

        await using (await session.BeginTransactionAsync())
            await session.ExecuteAsync($"INSERT INTO {table} VALUES (1)");
        await using var transaction = await session.BeginTransactionAsync();
        await session.ExecuteAsync($"INSERT INTO {table} VALUES (2)");
        await transaction.SaveAsync("a `name`");
        await session.ExecuteAsync($"INSERT INTO {table} VALUES (3)");
        await transaction.RollbackAsync("a `name`");
        await transaction.ReleaseAsync("a `name`");
        await Assert.ThrowsAsync<MySqlDuplicateKeyException>(() => session.ExecuteAsync($"INSERT INTO {table} VALUES (2)"));
        (await db.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}")).Should().Be(0);
        await transaction.CommitAsync();

        (await db.Query<int>($"SELECT id FROM {table}").ToListAsync()).Should().Equal(2);
        await Assert.ThrowsAsync<InvalidOperationException>(() => transaction.CommitAsync());
    }

    [TestMethod, OnTargets]
    public async Task The_isolation_level_holds_for_one_transaction(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync("id INT PRIMARY KEY AUTO_INCREMENT");
        await using var session = await db.OpenSessionAsync();

        async Task<bool> SeesNewCommitAsync(IsolationLevel level)
        {
            await using var transaction = await session.BeginTransactionAsync(level);
            int before = await (level == IsolationLevel.Snapshot ? (IMySqlExecutor)db : session).ScalarAsync<int>($"SELECT COUNT(*) FROM {table}");
            await db.ExecuteAsync($"INSERT INTO {table} VALUES ()");
            return await session.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}") > before;
        }

        (await SeesNewCommitAsync(IsolationLevel.ReadCommitted)).Should().BeTrue();
        (await SeesNewCommitAsync(IsolationLevel.Unspecified)).Should().BeFalse();
        (await SeesNewCommitAsync(IsolationLevel.Snapshot)).Should().BeFalse();
    }

    [TestMethod, OnTargets]
    public async Task A_read_only_transaction_and_the_read_only_side_refuse_writes(Target target)
    {
        await using var db = await target.ClientAsync("maxPoolSize=1");
        Sql insert = $"INSERT INTO {await db.TableAsync()} VALUES ({1})";

        await using (var session = await db.OpenSessionAsync())
        await using (await session.BeginTransactionAsync(IsolationLevel.Unspecified, readOnly: true))
            (await Assert.ThrowsAsync<MySqlException>(() => session.ExecuteAsync(insert))).Code.Should().Be(MySqlErrorCode.ReadOnlyTransaction);
        (await Assert.ThrowsAsync<MySqlException>(() => db.ReadOnly.ExecuteAsync(insert))).Code.Should().Be(MySqlErrorCode.ReadOnlyTransaction);

        (await db.ExecuteAsync(insert)).AffectedRows.Should().Be(1);
    }

    [TestMethod, OnTargets]
    public async Task A_second_transaction_is_refused_and_the_first_is_unharmed(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync();
        await using var session = await db.OpenSessionAsync();
        await session.ExecuteAsync($"BEGIN");
        await session.ExecuteAsync($"INSERT INTO {table} VALUES (1)");

        await Assert.ThrowsAsync<InvalidOperationException>(() => session.BeginTransactionAsync());
        await session.ExecuteAsync($"COMMIT");
        await using var transaction = await session.BeginTransactionAsync();

        await Assert.ThrowsAsync<InvalidOperationException>(() => session.BeginTransactionAsync());
        (await db.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}")).Should().Be(1);
    }
}
