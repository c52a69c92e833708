using System.Data;
using Dapper;
using Reactive.MySql.Data;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Data;

[TestClass]
public sealed class DapperTests
{
    [TestMethod, OnTargets]
    public async Task Objects_lists_and_several_results(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync("guidFormat=Char36");
        string t = db.Table("Id INT PRIMARY KEY, Name TEXT, Price DECIMAL(9,2), Sold BOOL, Day INT, Code CHAR(36), Added DATETIME(6)");
        Item[] items = [.. Enumerable.Range(1, 3).Select(i => new Item(i, i == 2 ? null : "it's", i + 0.5m, i == 1, (DayOfWeek)i, Guid.NewGuid(), new DateTime(2024, 1, i)))];
        db.Close();

        (await db.ExecuteAsync($"INSERT INTO {t} VALUES (@Id, @Name, @Price, @Sold, @Day, @Code, @Added)", items)).Should().Be(3);

        db.Query<Item>(
            $"SELECT * FROM {t} WHERE Id IN @ids ORDER BY Id LIMIT @n", new { ids = new[] { 1, 2, 9 }, n = 5 }).Should().Equal(items[..2]);
        db.Query<Item>($"SELECT * FROM {t} WHERE Id IN @ids", new { ids = Array.Empty<int>() }).Should().BeEmpty();
        await using (SqlMapper.GridReader grid = await db.QueryMultipleAsync($"SELECT COUNT(*) FROM {t}; DELETE FROM {t} WHERE Id < @Id; SELECT * FROM {t}", items[2]))
            (await grid.ReadSingleAsync<int>(), await grid.ReadSingleAsync<Item>()).Should().Be((3, items[2]));
        db.State.Should().Be(ConnectionState.Closed);
    }

    [TestMethod, OnTargets]
    public async Task Output_parameters(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string p = Scratch.Name();
        db.Execute($"CREATE PROCEDURE {p}(a INT, OUT twice INT, INOUT word VARCHAR(9)) BEGIN SET twice = 2 * a, word = UPPER(word); SELECT a; END");
        var parameters = new DynamicParameters(new { a = 21 });
        parameters.Add("twice", dbType: DbType.Int32, direction: ParameterDirection.Output);
        parameters.Add("word", "abc", direction: ParameterDirection.InputOutput);

        (await db.QuerySingleAsync<int>(p, parameters, commandType: CommandType.StoredProcedure)).Should().Be(21);

        (parameters.Get<int>("twice"), parameters.Get<string>("word")).Should().Be((42, "ABC"));
    }

    [TestMethod, OnTargets]
    public async Task Unbuffered_queries_stream_and_can_be_left(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        db.Query<long>(Scratch.Endless().ToString(), buffered: false).Take(5).Should().HaveCount(5);
        (await db.QueryUnbufferedAsync<long>(Scratch.Endless().ToString()).Take(5_000).CountAsync()).Should().Be(5_000);
        db.ExecuteScalar<int>("SELECT 1").Should().Be(1);
    }

    [TestMethod, OnTargets]
    public async Task Leaving_several_results_early_keeps_the_write_behind_them(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string t = db.Table();
        using (SqlMapper.GridReader grid = db.QueryMultiple($"SELECT 1; {Scratch.Endless()}; INSERT INTO {t} VALUES (1)"))
            grid.ReadSingle<int>().Should().Be(1);
        db.Ids(t).Should().Be("1");
    }

    private sealed record Item(int Id, string Name, decimal Price, bool Sold, DayOfWeek Day, Guid Code, DateTime Added);
}
