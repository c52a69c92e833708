using System.Transactions;
using Reactive.MySql.Data;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Data;

/// <summary>Calls on <see cref="MySqlConnection.Session"/> stay inside the connection's transaction.</summary>
[TestClass]
public sealed class NativeSessionTests
{
    private static readonly string[] BranchKinds = ["useXaTransactions=true", "useXaTransactions=false"];

    [TestMethod, OnTargets]
    public async Task After_a_scope_has_aborted_they_throw_until_it_is_disposed(Target target)
    {
        foreach (string options in BranchKinds)
        {
            await using MySqlConnection db = await target.ConnectAsync(options);
            string t = db.Table();
            MySqlSession session = db.Session;
            Sql insert = $"INSERT INTO {Sql.Name(t)} VALUES (1)";
            using (new TransactionScope(TransactionScopeAsyncFlowOption.Enabled))
            {
                db.EnlistTransaction(Transaction.Current);
                Transaction.Current.Rollback();

                Func<Task>[] calls =
                [
                    () => session.ExecuteAsync(insert), () => session.ScalarAsync<int>($"SELECT 1"), () => session.ExecuteBatchAsync([insert]),
                    () => session.BulkInsertAsync(t, ["id"], [2], (id, row) => row.Add(id)), () => session.BeginTransactionAsync(),
                    () => session.ResetAsync(), () => session.ChangeUserAsync("test", "test"), () => db.ResetConnectionAsync().AsTask(),
                ];
                foreach (Func<Task> call in calls)
                    await Assert.ThrowsAsync<TransactionAbortedException>(call);
                db.Ping().Should().BeTrue();
            }

            await session.ExecuteAsync($"INSERT INTO {Sql.Name(t)} VALUES (3)");
            db.Ids(t).Should().Be("3");
        }
    }

    [TestMethod, OnTargets]
    public async Task After_a_rollback_by_hand_the_connection_goes_on_once_it_leaves_or_joins_another(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string t = db.Table();
        Task InsertAsync(int id) => db.Session.ExecuteAsync($"INSERT INTO {Sql.Name(t)} VALUES ({id})");
        using CommittableTransaction first = new(), second = new(), third = new();

        db.EnlistTransaction(first);
        first.Rollback();
        await Assert.ThrowsAsync<TransactionAbortedException>(() => InsertAsync(1));
        db.EnlistTransaction(null);
        await InsertAsync(2);

        db.EnlistTransaction(second);
        second.Rollback();
        Assert.Throws<TransactionException>(() => db.EnlistTransaction(first));
        await Assert.ThrowsAsync<TransactionAbortedException>(() => InsertAsync(3));
        db.EnlistTransaction(third);
        await InsertAsync(4);
        third.Commit();

        db.Ids(t).Should().Be("2,4");
    }

    [TestMethod, OnTargets]
    public async Task A_batch_or_a_bulk_insert_ends_with_its_scope(Target target)
    {
        foreach (string options in BranchKinds)
        {
            await using MySqlConnection db = await target.ConnectAsync(options);
            string t = db.Table();
            Func<IEnumerable<int>, Task>[] writers =
            [
                ids => db.Session.ExecuteBatchAsync(ids.Select(id => (Sql)$"INSERT INTO {Sql.Name(t)} VALUES ({id})")),
                ids => db.Session.BulkInsertAsync(t, ["id"], ids, (id, row) => row.Add(id)),
            ];
            foreach (Func<IEnumerable<int>, Task> write in writers)
            {
                var transaction = new CommittableTransaction();
                db.EnlistTransaction(transaction);

                // Disposing it lifts the connection's own refusal, as the end of a scope does.
                await Assert.ThrowsAsync<MySqlException>(() => write(Ids(transaction.Dispose)));

                db.Ids(t).Should().BeEmpty();
            }
        }

        static IEnumerable<int> Ids(Action midway)
        {
            for (int id = 0; id < 1200; id++)
            {
                if (id == 1100)
                    midway();
                yield return id;
            }
        }
    }

    [TestMethod, OnTargets]
    public async Task A_reset_or_a_change_of_user_is_refused_inside_a_transaction(Target target)
    {
        foreach (string options in BranchKinds)
        {
            await using MySqlConnection db = await target.ConnectAsync(options);
            string t = db.Table();

            using (db.BeginTransaction())
                await ShouldStayInsideAsync(db, t);
            using (new TransactionScope(TransactionScopeAsyncFlowOption.Enabled))
            {
                db.EnlistTransaction(Transaction.Current);
                await ShouldStayInsideAsync(db, t);
            }

            await db.Session.ResetAsync();
            db.Ids(t).Should().BeEmpty();
        }
    }

    private static async Task ShouldStayInsideAsync(MySqlConnection db, string table)
    {
        db.Run($"INSERT INTO {table} VALUES (1)");
        Func<Task>[] renewals =
            [() => db.Session.ResetAsync(), () => db.Session.ChangeUserAsync("test", "test"), () => db.ResetConnectionAsync().AsTask()];
        foreach (Func<Task> renew in renewals)
            (await Assert.ThrowsAsync<InvalidOperationException>(renew)).Message.Should().Contain("transaction");
        db.Run($"INSERT INTO {table} VALUES (2)");
        db.Ids(table).Should().Be("1,2");
    }
}
