using System.Transactions;
using Reactive.MySql.Data;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Data;

/// <summary>A connection that enlists by hand in a transaction where a closed connection has left its work.</summary>
[TestClass]
public sealed class RejoinTests
{
    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task It_sees_and_changes_the_rows_of_its_own_transaction(Target target)
    {
        foreach (bool usesXa in new[] { true, false })
        {
            await using var source = new MySqlDataSource(await target.UrlAsync($"autoEnlist=false&useXaTransactions={usesXa}&maxPoolSize=2"));
            using MySqlConnection db = source.OpenConnection();
            string t = db.Table("id INT PRIMARY KEY, v INT");
            using var transaction = Begin();
            db.EnlistTransaction(transaction);
            db.Run($"INSERT INTO {t} VALUES (1, 1)");

            for (int v = 1; v <= 3; v++)
            {
                db.Close();
                db.Open();
                db.EnlistTransaction(transaction);
                db.Run($"UPDATE {t} SET v = v + 1 WHERE v = {v}").Should().Be(1);
            }

            transaction.Commit();
            db.Scalar($"SELECT v FROM {t}").Should().Be(4);
        }
    }

    [TestMethod]
    public async Task It_keeps_the_database_that_it_chose_and_says_so_if_other_state_would_be_lost()
    {
        await using var source = new MySqlDataSource(await Target.Binary.UrlAsync("autoEnlist=false"));
        using var transaction = Begin();
        using (MySqlConnection first = source.OpenConnection())
            first.EnlistTransaction(transaction);

        using MySqlConnection withVariable = source.OpenConnection();
        withVariable.Run("SET time_zone = '+03:00'");
        Assert.Throws<InvalidOperationException>(() => withVariable.EnlistTransaction(transaction)).Message.Should().Contain("Enlist first");
        withVariable.Scalar("SELECT @@time_zone").Should().Be("+03:00");

        using MySqlConnection db = source.OpenConnection();
        db.ChangeDatabase("information_schema");
        db.EnlistTransaction(transaction);
        db.Scalar("SELECT DATABASE()").Should().Be("information_schema");
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task It_never_becomes_another_account_by_joining(Target target)
    {
        await using var source = new MySqlDataSource(await target.UrlAsync());
        using MySqlConnection db = source.OpenConnection(), same = source.OpenConnection(), plain = source.OpenConnection();
        string user = Scratch.Name("u");
        db.Run($"CREATE USER {user} IDENTIFIED BY 'secret'");
        await db.Session.ChangeUserAsync(user, "secret");
        await same.Session.ChangeUserAsync(user, "secret");
        using CommittableTransaction ofPool = Begin(), ofUser = Begin();
        using (MySqlConnection first = source.OpenConnection())
            first.EnlistTransaction(ofPool);

        Assert.Throws<InvalidOperationException>(() => db.EnlistTransaction(ofPool)).Message.Should().Contain("account");
        db.Scalar("SELECT CURRENT_USER()").Should().Be($"{user}@%");

        db.EnlistTransaction(ofUser);
        db.Close();
        Assert.Throws<InvalidOperationException>(() => plain.EnlistTransaction(ofUser)).Message.Should().Contain("account");
        using (var scope = new TransactionScope(ofUser))
        {
            Assert.Throws<InvalidOperationException>(db.Open).Message.Should().Contain("account");
            scope.Complete();
        }

        same.EnlistTransaction(ofUser);
        same.Scalar("SELECT CURRENT_USER()").Should().Be($"{user}@%");
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task A_connection_opened_in_a_scope_has_the_database_that_the_last_one_left(Target target)
    {
        await using var source = new MySqlDataSource(await target.UrlAsync());
        using MySqlConnection early = source.OpenConnection();
        using var scope = new TransactionScope(TransactionScopeAsyncFlowOption.Enabled);
        using (MySqlConnection first = source.OpenConnection())
            first.ChangeDatabase("information_schema");

        using (MySqlConnection second = source.OpenConnection())
            second.Scalar("SELECT DATABASE()").Should().Be("information_schema");
        early.EnlistTransaction(Transaction.Current);
        early.Scalar("SELECT DATABASE()").Should().Be("test");
    }

    private static CommittableTransaction Begin() => new(new TransactionOptions { IsolationLevel = IsolationLevel.ReadCommitted });
}
