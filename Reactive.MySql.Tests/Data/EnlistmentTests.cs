using System.Transactions;
using Reactive.MySql.Data;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Data;

[TestClass]
public sealed class EnlistmentTests
{
    [TestMethod, OnTargets]
    public async Task Connections_opened_in_turn_share_one_branch_that_commits_in_one_phase(Target target)
    {
        await using var source = new MySqlDataSource(await target.UrlAsync("maxPoolSize=1"));
        string t = Use(source, db => db.Table());
        foreach (int id in new[] { 1, 2 })
        {
            using var scope = new TransactionScope(TransactionScopeAsyncFlowOption.Enabled);
            await using (MySqlConnection db = await source.OpenConnectionAsync())
                db.Run($"INSERT INTO {t} VALUES ({id})");
            Use(source, db => db.Ids(t)).Should().EndWith($"{id}");
            if (id == 1)
                scope.Complete();
        }

        Use(source, db => (db.Ids(t), Count(db, "Com_xa_prepare"))).Should().Be(("1", 0));
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task An_old_reader_does_not_close_a_connection_that_was_opened_again_on_the_same_branch(Target target)
    {
        await using var source = new MySqlDataSource(await target.UrlAsync());
        using var scope = new TransactionScope(TransactionScopeAsyncFlowOption.Enabled);
        using MySqlConnection db = source.OpenConnection();

        using (db.Command("SELECT 1").ExecuteReader(System.Data.CommandBehavior.CloseConnection))
        {
            db.Close();
            db.Open();
        }

        db.State.Should().Be(System.Data.ConnectionState.Open);
    }

    [TestMethod, OnTargets]
    public async Task Two_resources_are_prepared_and_commit_together(Target target)
    {
        await using MySqlConnection first = await target.ConnectAsync(), second = await Target.MariaDb.ConnectAsync();
        string a = first.Table(), b = second.Table();
        using (var transaction = new CommittableTransaction())
        {
            first.EnlistTransaction(transaction);
            second.EnlistTransaction(transaction);
            first.Run($"INSERT INTO {a} VALUES (1)");
            second.Run($"INSERT INTO {b} VALUES (2)");
            transaction.Commit();
        }

        (first.Ids(a), second.Ids(b), Count(first, "Com_xa_prepare"), Count(second, "Com_xa_prepare")).Should().Be(("1", "2", 1, 1));
    }

    [TestMethod, OnTargets]
    public async Task A_resource_that_cannot_prepare_rolls_back_the_other(Target target)
    {
        await using MySqlConnection first = await target.ConnectAsync(), second = await target.ConnectAsync(),
        other = await target.ConnectAsync();
        string t = first.Table();
        using (var transaction = new CommittableTransaction())
        {
            first.EnlistTransaction(transaction);
            second.EnlistTransaction(transaction);
            first.Run($"INSERT INTO {t} VALUES (1)");
            second.Run($"INSERT INTO {t} VALUES (2)");
            other.Run($"KILL {second.ServerThread}");
            await Eventually.TrueAsync(() => second.State == System.Data.ConnectionState.Broken);
            transaction.Invoking(both => both.Commit()).Should().Throw<TransactionAbortedException>();
        }

        first.Run($"INSERT INTO {t} VALUES (1)");
        other.Ids(t).Should().Be("1");
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task A_prepared_branch_that_loses_its_connection_is_committed_from_another(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync(), other = await target.ConnectAsync();
        string t = db.Table();
        int id = db.ServerThread;
        using var transaction = new CommittableTransaction();
        db.EnlistTransaction(transaction);
        db.Run($"INSERT INTO {t} VALUES (1)");
        transaction.EnlistVolatile(
            new Resource(() =>
            {
                other.Run($"KILL {id}");
                SpinWait.SpinUntil(
                    () => other.Scalar($"SELECT 1 FROM {MySql.Connections.ProcessList.Table} WHERE id = {id}") is null, Eventually.Patience);
            }),
            EnlistmentOptions.None);

        transaction.Commit();

        other.Ids(t).Should().Be("1");
    }

    [TestMethod, OnTargets]
    public async Task After_an_abort_nothing_commits_by_itself_until_the_scope_ends(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string t = db.Table();
        using (new TransactionScope())
        {
            db.EnlistTransaction(Transaction.Current);
            db.Invoking(_ => db.BeginTransaction()).Should().Throw<InvalidOperationException>();
            db.Run($"INSERT INTO {t} VALUES (1)");
            Transaction.Current.Rollback();
            db.Invoking(_ => db.Run($"INSERT INTO {t} VALUES (2)")).Should().Throw<TransactionAbortedException>();
        }

        db.Ids(t).Should().BeEmpty();
    }

    [TestMethod]
    [TargetRow(Target.Binary, "", 1, "")]
    [TargetRow(Target.Binary, "useXaTransactions=false", 0, "")]
    [TargetRow(Target.Binary, "autoEnlist=false", 0, "1")]
    public async Task Options_decide_whether_and_how_a_connection_enlists(Target target, string options, int xaStarts, string kept)
    {
        await using var source = new MySqlDataSource(await target.UrlAsync(options));
        string t = Use(source, db => db.Table());
        using (new TransactionScope())
            Use(source, db => (db.Run($"INSERT INTO {t} VALUES (1)"), Count(db, "Com_xa_start"))).Should().Be((1, xaStarts));
        Use(source, db => db.Ids(t)).Should().Be(kept);
    }

    private static T Use<T>(MySqlDataSource source, Func<MySqlConnection, T> use)
    {
        using MySqlConnection db = source.OpenConnection();
        return use(db);
    }

    private static int Count(MySqlConnection db, string counter) => (int)db.Session.StatusAsync(counter).GetAwaiter().GetResult();

    private sealed class Resource(Action onPrepare) : IEnlistmentNotification
    {
        public void Prepare(PreparingEnlistment preparingEnlistment)
        {
            onPrepare();
            preparingEnlistment.Prepared();
        }

        public void Commit(Enlistment enlistment) => enlistment.Done();

        public void Rollback(Enlistment enlistment) => enlistment.Done();

        public void InDoubt(Enlistment enlistment) => enlistment.Done();
    }
}
