using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Documents;

[TestClass]
public sealed class TableTests
{
    [TestMethod]
    public async Task Rows_are_inserted_selected_updated_and_deleted()
    {
        await using var db = await Target.X.ClientAsync();
        MySqlTable items = await CreateAsync(db, "id INT AUTO_INCREMENT PRIMARY KEY, name TEXT, stock INT DEFAULT 7, details JSON");

        ExecuteResult added = await items.InsertAsync(["name", "stock", "details"], [["nut", 1, Json.Of("{'size':'M'}")], ["bolt", 5, null], ["nut", 3, null]]);
        await items.Update("details->>'$.size' = :size").Bind("size", "M").Set("details->'$.sold'", true).SetExpression("stock", "default").ExecuteAsync();
        await items.Update("name in :names").Bind("names", new List<string> { "bolt" }).Set("name", "screw").ExecuteAsync();

        (added.AffectedRows, added.LastInsertId).Should().Be((3L, 1UL));
        (await items.Select<(string, int)>("name", "sum(stock) AS total").GroupBy("name").Having("total > 1").Sort("total DESC").ToListAsync())
            .Should().Equal(("nut", 10), ("screw", 5));
        (await items.Select().Where($"test.{items.Name}.details->'$.sold' = true").SingleAsync()).Get<int>("id").Should().Be(1);
        (await items.Delete("name = 'nut'").Sort("id DESC").Limit(1).ExecuteAsync()).AffectedRows.Should().Be(1);
        (await items.Select("*").Sort("id").Offset(1).SingleAsync()).Get<string>("name").Should().Be("screw");
        (await items.CountAsync()).Should().Be(2);
    }

    [TestMethod]
    public async Task Values_are_stored_and_compared_exactly()
    {
        await using var db = await Target.X.ClientAsync();
        MySqlTable table = await CreateAsync(db, "m DECIMAL(30,9), d DOUBLE, f FLOAT, b BLOB, t DATETIME(6), v VECTOR(2)");
        (decimal money, byte[] bytes, DateTime moment, float[] vector) = (1234567890123456789.000000001m, [0, 0xFF, 0x27], new DateTime(2024, 2, 29).AddTicks(10), [1.5f, -2]);

        await table.InsertAsync([], [[money, 1234567.891, 1.2345678f, bytes, moment, vector], [money + 0.000000001m, null, null, null, null, null]]);

        Row row = await table.Select().Where("m + 0 = :m").Bind("m", money).SingleAsync();
        (row.Get<decimal>("m"), row.Get<double>("d"), row.Get<float>("f"), row.Get<DateTime>("t")).Should().Be((money, 1234567.891, 1.2345678f, moment));
        row.Get<float[]>("v").Should().Equal(vector);
        (await table.Select<byte[]>("b").Where("b = :b and m = 1234567890123456789.000000001").Bind("b", bytes).SingleAsync()).Should().Equal(bytes);
    }

    private static async Task<MySqlTable> CreateAsync(MySqlClient db, string columns)
    {
        MySqlTable table = db.GetTable(Scratch.Name());
        await db.ExecuteAsync($"CREATE TABLE {Sql.Name(table.Name)} ({Sql.Raw(columns)})");
        return table;
    }
}
