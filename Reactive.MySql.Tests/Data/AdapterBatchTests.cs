using System.Data;
using Reactive.MySql.Data;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Data;

/// <summary>A data adapter with an UpdateBatchSize.</summary>
[TestClass]
public sealed class AdapterBatchTests
{
    private const string Columns = "id INT AUTO_INCREMENT PRIMARY KEY, n INT UNIQUE";

    [TestMethod, OnTargets]
    public async Task Rows_go_in_batches_and_get_their_keys(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        (string table, MySqlDataAdapter adapter, DataTable rows) = Fill(db, batchSize: 3, stored: "(1, -1), (2, -2)");
        List<int> batches = [];
        adapter.RowUpdated += (_, update) => batches.Add(update.RowCount);
        rows.Rows[0]["n"] = -10;
        rows.Rows[1].Delete();
        for (int n = 1; n <= 5; n++)
            rows.Rows.Add(null, n);

        adapter.Update(rows).Should().Be(7);

        batches.Should().Equal(3, 3, 1);
        rows.CreateDataReader().Dump().Should().Be(Stored(db, table)).And.Be("1,-10 3,1 4,2 5,3 6,4 7,5");
        rows.GetChanges().Should().BeNull();
    }

    [TestMethod, OnTargets]
    public async Task After_a_failure_a_second_Update_writes_no_row_twice(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        (string table, MySqlDataAdapter adapter, DataTable rows) = Fill(db, batchSize: 0, stored: "(1, 2)");
        DataRow[] added = [.. Enumerable.Range(1, 3).Select(n => rows.Rows.Add(null, n))];

        Assert.Throws<MySqlDuplicateKeyException>(() => adapter.Update(rows));
        added.Select(row => row.RowState).Should().Equal(DataRowState.Unchanged, DataRowState.Added, DataRowState.Added);
        added[1]["n"] = 20;
        adapter.Update(rows);

        db.Scalar($"SELECT GROUP_CONCAT(n ORDER BY id) FROM {table}").Should().Be("2,1,20,3");
        rows.CreateDataReader().Dump().Should().Be(Stored(db, table));
    }

    [TestMethod, OnTargets]
    public async Task With_ContinueUpdateOnError_only_the_failed_and_the_stale_rows_are_left(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        (string table, MySqlDataAdapter adapter, DataTable rows) = Fill(db, batchSize: 0, stored: "(1, 1), (2, 2)");
        db.Run($"UPDATE {table} SET n = 100 WHERE id = 1");
        rows.Rows[0]["n"] = 10;
        Array.ForEach([2, 3], n => rows.Rows.Add(null, n));
        adapter.ContinueUpdateOnError = true;

        adapter.Update(rows).Should().Be(1);

        rows.GetErrors().Select(row => row["n"]).Should().Equal(10, 2);
        db.Scalar($"SELECT GROUP_CONCAT(n ORDER BY id) FROM {table}").Should().Be("100,2,3");
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task Someone_elses_change_is_a_concurrency_error(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        (string table, MySqlDataAdapter adapter, DataTable rows) = Fill(db, batchSize: 2, stored: "(1, 1)");
        db.Run($"DELETE FROM {table}");
        rows.Rows[0]["n"] = 10;

        Assert.Throws<DBConcurrencyException>(() => adapter.Update(rows)).Row.Should().BeSameAs(rows.Rows[0]);
    }

    private static string Stored(MySqlConnection db, string table) => db.Command($"SELECT * FROM {table} ORDER BY id").ExecuteReader().Dump();

    private static (string, MySqlDataAdapter, DataTable) Fill(MySqlConnection db, int batchSize, string stored)
    {
        string table = db.Table(Columns);
        db.Run($"INSERT INTO {table} VALUES {stored}");
        var adapter = new MySqlDataAdapter($"SELECT * FROM {table} ORDER BY id", db) { UpdateBatchSize = batchSize };
        _ = new MySqlCommandBuilder(adapter);
        var rows = new DataTable();
        adapter.Fill(rows);
        return (table, adapter, rows);
    }
}
