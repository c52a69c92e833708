using Reactive.MySql.Data;
using Reactive.MySql.Tests.Data;
using Reactive.MySql.Tests.Support;
using SqlKata.Compilers;
using SqlKata.Execution;

namespace Reactive.MySql.Tests.Libraries;

/// <summary>Runs the recipe in docs/libraries.md. SqlKata knows no driver: it has only the connection that it is given.</summary>
[TestClass]
public sealed class SqlKataTests
{
    [TestMethod, OnTargets]
    public async Task Inserts_updates_pages_and_transactions(Target target)
    {
        await using var source = new MySqlDataSource(await target.UrlAsync());
        await using MySqlConnection connection = await source.OpenConnectionAsync();
        var queries = new QueryFactory(connection, new MySqlCompiler());
        string users = connection.Table("id BIGINT AUTO_INCREMENT PRIMARY KEY, name VARCHAR(20), age INT");

        (await queries.Query(users).InsertGetIdAsync<long>(new { name = "Ada", age = 36 })).Should().Be(1);
        object[][] rows = [["it's ?", 17], ["Cy", 50], [null, 70]];
        (await queries.ExecuteAsync(queries.Query(users).AsInsert(["name", "age"], rows))).Should().Be(3);
        (await queries.Query(users).WhereIn("id", [3, 9]).UpdateAsync(new { age = 52 })).Should().Be(1);
        await using (MySqlTransaction transaction = await connection.BeginTransactionAsync())
        {
            (await queries.Query(users).DeleteAsync(transaction)).Should().Be(4);
            await transaction.RollbackAsync();
        }

        IEnumerable<User> adults = await queries.Query(users).Where("age", ">", 17).OrderBy("id").GetAsync<User>();
        adults.Should().Equal(new User(1, "Ada", 36), new User(3, "Cy", 52), new User(4, null, 70));
        PaginationResult<User> page = await queries.Query(users).OrderByDesc("age").PaginateAsync<User>(page: 2, perPage: 3);
        page.Count.Should().Be(4);
        page.List.Should().Equal(new User(2, "it's ?", 17));
    }

    private sealed record User(long Id, string Name, int Age);
}
