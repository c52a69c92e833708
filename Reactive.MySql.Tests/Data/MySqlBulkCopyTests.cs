using System.Data;
using System.Data.Common;
using System.Transactions;
using Reactive.MySql.Data;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Data;

[TestClass]
public sealed class MySqlBulkCopyTests
{
    [TestMethod, OnTargets]
    public async Task A_failed_copy_admits_that_MyISAM_keeps_its_rows(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string table = Scratch.Name();
        db.Run($"CREATE TABLE {table} (id INT PRIMARY KEY) ENGINE=MyISAM; INSERT INTO {table} VALUES (2)");
        var copy = new MySqlBulkCopy(db) { DestinationTableName = table };
        copy.ColumnMappings.AddRange([new(0, "id")]);

        Assert.Throws<MySqlBulkException>(() => copy.WriteToServer(Rows(1, 2))).Message.Should().Contain("still in the table");

        db.Ids(table).Should().Be("1,2");
    }

    [TestMethod, OnTargets]
    public async Task An_expression_is_refused_where_it_would_store_a_wrong_value(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string table = db.Table("id INT NOT NULL, b BLOB, n INT");

        Assert.Throws<InvalidOperationException>(() => Copy(new(0, "b", "b = UNHEX(b)"))).Message.Should().Contain("variable");
        Assert.Throws<InvalidOperationException>(() => Copy(new(0, "@n", "@n + 1"))).Message.Should().Contain("assign");
        Assert.Throws<NotSupportedException>(() => Copy(new(0, "@n", "n = @n"))).Message
            .Should().Contain(target == Target.X ? "classic protocol" : "required column");
        db.Ids(table).Should().BeEmpty();

        void Copy(MySqlBulkCopyColumnMapping mapping) =>
            new MySqlBulkCopy(db) { DestinationTableName = table, ColumnMappings = { mapping } }.WriteToServer(PeerCases.Table([1]));
    }

    [TestMethod, OnTargets]
    public async Task A_table_and_a_reader_are_copied_by_position_or_by_mapping(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync(), other = await target.ConnectAsync();
        string t = db.Table("id INT PRIMARY KEY, `odd ``name` VARCHAR(9), n INT DEFAULT 7");
        using DataTable rows = Rows(1, 2, 3);
        rows.Columns.Add("other name", typeof(string));
        rows.Rows[0][1] = @"a'\N";
        rows.AcceptChanges();
        rows.Rows[1].Delete();
        var copy = new MySqlBulkCopy(db) { DestinationTableName = $"test.`{t}`" };

        copy.WriteToServer(rows).RowsInserted.Should().Be(2);
        copy.ColumnMappings.Add(new(2, "id"));
        copy.ColumnMappings.Add(new(0, "odd `name"));
        db.Close();
        await using DbDataReader reader = other.Command("SELECT 'x', 'unused', 4 UNION ALL SELECT 'y', '', 5").ExecuteReader();
        await copy.WriteToServerAsync(reader);

        db.State.Should().Be(ConnectionState.Closed);
        db.Open();
        db.Command($"SELECT *, `odd ``name` IS NULL FROM {t} ORDER BY id").ExecuteReader().Dump()
            .Should().Be(@"1,a'\N,7,0 3,,7,1 4,x,7,0 5,y,7,0");
    }

    [TestMethod, OnTargets]
    public async Task A_duplicate_stores_nothing_unless_it_is_to_be_skipped_or_replaced(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string t = db.Table();
        using MySqlTransaction transaction = db.BeginTransaction();
        db.Run($"TRUNCATE {t}; INSERT INTO {t} VALUES (1)");
        var copy = new MySqlBulkCopy(db, transaction) { DestinationTableName = t };

        copy.Invoking(_ => copy.WriteToServer(Rows(9, 1))).Should().Throw<MySqlBulkException>();
        copy.ConflictOption = MySqlBulkLoaderConflictOption.Ignore;
        MySqlBulkCopyResult skipped = copy.WriteToServer(Rows(1, 2));
        copy.ConflictOption = MySqlBulkLoaderConflictOption.Replace;
        copy.WriteToServer(Rows(2, 3)).RowsInserted.Should().Be(2);
        transaction.Commit();

        (skipped.RowsInserted, skipped.Warnings.Single().Number).Should().Be((1, 1062));
        db.Ids(t).Should().Be("1,2,3");
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task Progress_is_reported_and_can_end_the_copy(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        var copy = new MySqlBulkCopy(db) { DestinationTableName = db.Table(), NotifyAfter = 2 };
        List<long> counts = [];
        copy.MySqlRowsCopied += (_, progress) =>
        {
            counts.Add(progress.RowsCopied);
            progress.Abort = progress.RowsCopied == 4;
        };

        copy.WriteToServer(Rows(1, 2, 3, 4, 5, 6));

        counts.Should().Equal(2, 4);
        (copy.RowsCopied, db.Ids(copy.DestinationTableName)).Should().Be((4, "1,2,3,4"));
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task A_copy_ends_with_its_transaction_and_at_its_timeout(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync(), other = await target.ConnectAsync();
        string t = db.Table();
        using var ambient = new CommittableTransaction();
        db.EnlistTransaction(ambient);
        var copy = new MySqlBulkCopy(db) { DestinationTableName = t, NotifyAfter = 1 };
        copy.MySqlRowsCopied += (_, _) => ambient.Rollback();

        copy.Invoking(_ => copy.WriteToServer(Rows(1, 2))).Should().Throw<InvalidOperationException>().WithMessage("*transaction ended*");
        copy.Invoking(_ => copy.WriteToServer(Rows(1))).Should().Throw<TransactionAbortedException>();

        db.EnlistTransaction(null);
        other.BeginTransaction();
        other.Run($"INSERT INTO {t} VALUES (2)");
        new MySqlBulkCopy(db) { DestinationTableName = t, BulkCopyTimeout = 1 }
            .Invoking(blocked => blocked.WriteToServer(Rows(1, 2))).Should().Throw<MySqlTimeoutException>();
        db.Ids(t).Should().BeEmpty();
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task Mistakes_are_named(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string t = db.Table();
        using DataTable wide = Rows(1);
        wide.Columns.Add("more");

        Copying(new(db) { DestinationTableName = $"{t}; DROP TABLE {t}" })
            .Should().Throw<InvalidOperationException>().WithMessage("*TableName*");
        Copying(new(db) { DestinationTableName = t }).Should().Throw<InvalidOperationException>().WithMessage("*ColumnMappings*");
        Copying(new(db) { DestinationTableName = t, ColumnMappings = { new(2, "id") } })
            .Should().Throw<InvalidOperationException>().WithMessage("*SourceOrdinal*");
        Copying(new(db) { DestinationTableName = t, ColumnMappings = { new(0, "v") } })
            .Should().Throw<ArgumentException>().WithMessage("*'v'*");
        db.BeginTransaction();
        Copying(new(db) { DestinationTableName = t }).Should().Throw<InvalidOperationException>().WithMessage("*open transaction*");

        Action Copying(MySqlBulkCopy copy) => () => copy.WriteToServer(wide);
    }

    private static DataTable Rows(params int[] ids)
    {
        var table = new DataTable { Columns = { { "id", typeof(int) } } };
        foreach (int id in ids)
            table.Rows.Add(id);
        return table;
    }
}
