using System.Data;
using Reactive.MySql.Data;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Data;

[TestClass]
public sealed class MySqlDataAdapterTests
{
    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task Keys_are_found_when_results_come_through_a_cursor(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync("useCursorFetch=true&defaultFetchSize=2");
        string t = db.Table("id INT PRIMARY KEY AUTO_INCREMENT, n INT");
        db.Run($"INSERT INTO {t} VALUES (1, 1)");
        using var adapter = new MySqlDataAdapter($"SELECT * FROM {t}", db) { MissingSchemaAction = MissingSchemaAction.AddWithKey };
        using var builder = new MySqlCommandBuilder(adapter);
        using var table = new DataTable();
        adapter.Fill(table);

        table.Rows[0]["n"] = 2;

        table.PrimaryKey.Should().ContainSingle().Which.AutoIncrement.Should().BeTrue();
        adapter.Update(table).Should().Be(1);
    }

    [TestMethod, OnTargets]
    public async Task Changes_are_written_back_and_new_rows_get_their_keys(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string t = db.Table("id INT PRIMARY KEY AUTO_INCREMENT, `odd ``name` VARCHAR(9), doc JSON, at DATETIME(6)");
        db.Run($"INSERT INTO {t} VALUES (10, NULL, '[1]', NOW(6)), (11, 'b', NULL, NULL)");
        using var adapter = new MySqlDataAdapter($"SELECT id AS number, `odd ``name`, doc, at, 1 AS one FROM {t} ORDER BY id", db);
        using var builder = new MySqlCommandBuilder(adapter);
        using var table = new DataTable();
        adapter.MissingSchemaAction = MissingSchemaAction.AddWithKey;
        adapter.Fill(table);
        table.Columns["one"].AllowDBNull = true;
        (table.Columns[0].AutoIncrementSeed, table.Columns[0].AutoIncrementStep) = (-1, -1);

        (table.Rows[0][1], table.Rows[0][3]) = ("it's", DBNull.Value);
        table.Rows[1].Delete();
        DataRow added = table.Rows.Add(-1, "new");
        adapter.Update(table).Should().Be(3);
        added[0].Should().Be(12);

        DataRow[] batch = [table.Rows.Add(-2, "c"), table.Rows.Add(-3, "d")];
        adapter.Update(table).Should().Be(2);
        (batch[0][0], batch[1][0]).Should().Be((13, 14));

        using MySqlTransaction transaction = adapter.SelectCommand.Transaction = db.BeginTransaction();
        added[1] = "newer";
        adapter.Update(table);
        db.Command($"SELECT * FROM {t} ORDER BY id").ExecuteReader().Dump().Should().Be("10,it's,[1], 12,newer,, 13,c,, 14,d,,");
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task A_row_with_a_float_is_found_again(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string t = db.Table("id INT PRIMARY KEY, f FLOAT");
        db.Run($"INSERT INTO {t} VALUES (1, 0.1)");
        using var adapter = new MySqlDataAdapter($"SELECT * FROM {t}", db);
        using var builder = new MySqlCommandBuilder(adapter);
        using var table = new DataTable();
        adapter.Fill(table);
        table.Rows[0]["f"] = 0.2f;

        adapter.Update(table).Should().Be(1);
        db.Scalar($"SELECT f FROM {t}").Should().Be(0.2f);
    }

    [TestMethod]
    [TargetRow(Target.Binary, ""), TargetRow(Target.Text, "strictUpdates=false"), TargetRow(Target.MariaDb, ""), TargetRow(Target.X, "")]
    public async Task Generated_columns_are_neither_written_nor_compared(Target target, string options)
    {
        await using MySqlConnection db = await target.ConnectAsync(options);
        string t = db.Table("id INT PRIMARY KEY, m INT, g INT AS (m + 1), s INT AS (m * 2) STORED, at DATETIME DEFAULT CURRENT_TIMESTAMP");
        using var adapter = new MySqlDataAdapter($"SELECT id, m, G AS next, s, at FROM {t}", db);
        using var builder = new MySqlCommandBuilder(adapter);
        using var table = new DataTable();
        adapter.Fill(table);

        DataRow row = table.Rows.Add(1, 10);
        adapter.Update(table);
        row["m"] = 20;
        adapter.Update(table);
        db.Command($"SELECT * FROM {t}").ExecuteReader().Dump().Should().Be("1,20,21,40,");
        row.Delete();
        adapter.Update(table).Should().Be(1);

        using var reader = (MySqlDataReader)db.Command(adapter.SelectCommand.CommandText).ExecuteReader(CommandBehavior.KeyInfo);
        reader.GetColumnSchema().Where(column => column.IsReadOnly == true).Select(column => column.ColumnName).Should().Equal("next", "s");
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task A_row_that_changed_meanwhile_is_not_overwritten(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string t = db.Table("id INT PRIMARY KEY, v INT");
        db.Run($"INSERT INTO {t} VALUES (1, 1)");
        using var adapter = new MySqlDataAdapter($"SELECT * FROM {t}", db);
        using var builder = new MySqlCommandBuilder(adapter);
        using var table = new DataTable();
        adapter.Fill(table);

        db.Run($"UPDATE {t} SET v = 2");
        table.Rows[0]["v"] = 3;

        adapter.Invoking(_ => adapter.Update(table)).Should().Throw<DBConcurrencyException>();
        builder.GetUpdateCommand(useColumnsForParameterNames: true).CommandText.Should().Contain("@Original_v");
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task Part_of_a_key_is_enough_only_without_strictUpdates(Target target)
    {
        await using MySqlConnection strict = await target.ConnectAsync(), lax = await target.ConnectAsync(
            "strictUpdates=false");
        string query = $"SELECT a, v FROM {strict.Table("a INT, b INT, v INT, PRIMARY KEY (a, b)")}";

        new MySqlCommandBuilder(
            new(query, strict)).Invoking(builder => builder.GetUpdateCommand()).Should().Throw<InvalidOperationException>();
        new MySqlCommandBuilder(new(query, lax)).GetUpdateCommand().CommandText.Should().Contain("WHERE ((`a` = @p3)");
    }
}
