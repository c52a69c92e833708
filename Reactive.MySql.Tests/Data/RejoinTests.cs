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

    private static CommittableTransaction Begin() => new(new TransactionOptions { IsolationLevel = IsolationLevel.ReadCommitted });
}
