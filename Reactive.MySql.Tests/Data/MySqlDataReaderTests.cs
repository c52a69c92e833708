using System.Data;
using System.Data.Common;
using Reactive.MySql.Data;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Data;

[TestClass]
public sealed class MySqlDataReaderTests
{
    [TestMethod, OnTargets]
    public async Task Typed_getters_read_every_row_of_many_batches(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        await using DbDataReader reader = await db.Command(
            $"SELECT n, IF(n % 2, NULL, REPEAT('é', n % 300)), '', n / 4 FROM {Scratch.Numbers(4)} WHERE n >= @zero", ("zero", 0))
            .ExecuteReaderAsync();
        long sum = 0;
        while (await reader.ReadAsync())
        {
            int n = reader.GetInt32(0);
            sum += n;
            Assert.AreEqual((n / 4m, "", n % 2 == 1 ? null : new string('é', n % 300)),
                (reader.GetDecimal(3), reader.GetString(2), reader.IsDBNull(1) ? null : reader.GetString(1)));
        }

        sum.Should().Be(49_995_000);
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task Rows_within_a_batch_allocate_nothing(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        using DbDataReader reader = db.Command($"SELECT n, n * 1e0, NOW() FROM {Scratch.Numbers(4)}").ExecuteReader();
        reader.Read();
        _ = (reader.GetInt64(0), reader.GetDouble(1), reader.GetDateTime(2), reader.GetFieldValue<int?>(0));

        long before = GC.GetAllocatedBytesForCurrentThread();
        while (reader.Read())
            _ = (reader.GetInt64(0), reader.GetDouble(1), reader.GetDateTime(2), reader.IsDBNull(0));

        (GC.GetAllocatedBytesForCurrentThread() - before).Should().BeLessThan(
            10_000 * 8, "a box or a task for each row would be 24 bytes or more");
    }

    [TestMethod, OnTargets]
    public async Task Closing_early_stops_an_endless_query(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        db.Scalar(Scratch.Endless().ToString()).Should().NotBeNull();
        await using (DbDataReader reader = await db.Command(Scratch.Endless().ToString()).ExecuteReaderAsync())
            (await reader.ReadAsync()).Should().BeTrue();
        db.Scalar("SELECT 'alive'").Should().Be("alive");
    }

    [TestMethod, OnTargets]
    public async Task Closing_early_still_runs_later_writes_and_reports_their_failure(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string t = db.Table();
        DbCommand command = db.Command($"SELECT n FROM {Scratch.Numbers(5)}; INSERT INTO {t} VALUES (@id); SELECT 1", ("id", 1));

        command.ExecuteReader(CommandBehavior.SingleRow).Dispose();
        command.ExecuteReader().Invoking(reader => reader.Dispose()).Should().Throw<MySqlDuplicateKeyException>();
        command.Parameters[0].Value = 2;
        command.ExecuteReader();
        db.Close();

        db.Open();
        db.Ids(t).Should().Be("1,2");
    }

    [TestMethod, OnTargets]
    public async Task SchemaOnly_describes_without_running_anything(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string t = db.Table("id INT UNSIGNED PRIMARY KEY AUTO_INCREMENT, price DECIMAL(9,2), name VARCHAR(20) NOT NULL UNIQUE");
        using (DbDataReader reader = db.Command($"INSERT INTO {t} (name) VALUES ('a'); SELECT id, price AS cost, name, SLEEP(100) FROM {t} -- all")
            .ExecuteReader(CommandBehavior.SchemaOnly | CommandBehavior.KeyInfo))
        {
            var columns = reader.GetColumnSchema();
            columns[0].Should().BeEquivalentTo(
                new { IsKey = true, IsAutoIncrement = true, AllowDBNull = false, DataType = typeof(uint), BaseTableName = t });
            columns[1].Should().BeEquivalentTo(
                new { BaseColumnName = "price", IsAliased = true, NumericPrecision = 9, NumericScale = 2, IsKey = false });
            columns[2].Should().BeEquivalentTo(new { ColumnSize = 20, IsUnique = true, DataTypeName = "VARCHAR" });
            columns[3].IsExpression.Should().BeTrue();
        }

        db.Ids(t).Should().BeEmpty();
    }

    [TestMethod, OnTargets]
    public async Task Loading_part_of_a_key_or_a_join_loses_no_row(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string t = db.Table("a INT, b INT, PRIMARY KEY (a, b)");
        db.Run($"INSERT INTO {t} VALUES (1, 1), (1, 2)");

        Load($"SELECT a FROM {t}", CommandBehavior.Default).Should().Be((2, 0));
        Load($"SELECT a FROM {t}", CommandBehavior.KeyInfo).Should().Be((2, 0));
        Load($"SELECT x.a, x.b, y.a AS c FROM {t} x JOIN {t} y ON x.a = y.a", CommandBehavior.KeyInfo).Should().Be((4, 0));
        Load($"SELECT * FROM (SELECT a FROM {t}) d", CommandBehavior.KeyInfo).Should().Be((2, 0));
        Load($"SELECT a, b FROM {t} LIMIT 5", CommandBehavior.KeyInfo).Should().Be((2, 2));

        (int Rows, int Keys) Load(string query, CommandBehavior behavior)
        {
            using var table = new DataTable();
            table.Load(db.Command(query).ExecuteReader(behavior));
            return (table.Rows.Count, table.PrimaryKey.Length);
        }
    }

    [TestMethod, OnTargets]
    public async Task Streams_and_parts_read_large_values(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string t = db.Table("bytes LONGBLOB, text LONGTEXT"), text = new('ü', 100_000);
        byte[] bytes = new byte[300_000], part = new byte[10];
        new Random(1).NextBytes(bytes);
        db.Run($"INSERT INTO {t} VALUES (@bytes, @text)", ("bytes", bytes), ("text", text));

        using DbDataReader reader = db.Command($"SELECT * FROM {t}").ExecuteReader(CommandBehavior.SequentialAccess);
        reader.Read();
        var copy = new MemoryStream();
        reader.GetStream(0).CopyTo(copy);

        copy.ToArray().SequenceEqual(bytes).Should().BeTrue();
        reader.GetBytes(0, 299_996, part, 1, 9).Should().Be(4);
        part[1..5].Should().Equal(bytes[^4..]);
        reader.GetTextReader(1).ReadToEnd().Should().Be(text);
    }
}
