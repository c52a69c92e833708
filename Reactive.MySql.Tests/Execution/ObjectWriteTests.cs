using System.ComponentModel.DataAnnotations.Schema;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Execution;

[TestClass]
public sealed class ObjectWriteTests
{
    [TestMethod, OnTargets]
    public async Task An_upsert_updates_in_place_and_leaves_dependent_rows(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql customers = await db.TableAsync("id INT PRIMARY KEY, email VARCHAR(9) UNIQUE, name VARCHAR(3), kept INT DEFAULT 0");
        Sql orders = await db.TableAsync($"customer INT, FOREIGN KEY (customer) REFERENCES {customers} (id)");
        await db.ExecuteAsync($"INSERT INTO {customers} VALUES (1, 'a', 'old', 5), (2, 'b', 'old', 6)");
        await db.ExecuteAsync($"INSERT INTO {orders} VALUES (1), (2)");
        Task<BulkResult> UpsertAsync(params Customer[] rows) => db.BulkInsertAsync(NameOf(customers), rows, new() { Upsert = true });

        BulkResult result = await UpsertAsync(new(1, "a", "one"), new(9, "b", "two"), new(3, "c", "new"));
        await db.Awaiting(_ => UpsertAsync(new(1, "a", "bad"), new(4, "d", "too long"))).Should().ThrowAsync<MySqlBulkException>();

        (result.RowsStored, result.RowsSkipped, result.WarningCount).Should().Be((3, 0, 0));
        (await db.Query<(int, string, int)>($"SELECT id, name, kept FROM {customers} ORDER BY id").ToListAsync())
            .Should().Equal((1, "one", 5), (2, "two", 6), (3, "new", 0));
        (await db.ScalarAsync<int>($"SELECT COUNT(*) FROM {orders}")).Should().Be(2);
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task Bound_values_are_rounded_as_a_strict_insert_rounds_them(Target target)
    {
        await using var db = await target.ClientAsync();
        const string Columns = "price DECIMAL(5,2), whole DECIMAL(5,0), day DATE, code VARCHAR(2)";
        Sql loaded = await db.TableAsync(Columns), inserted = await db.TableAsync(Columns);
        object[] numbers = [1.005m, -1.005m, 0.1 + 0.2, 1.005, 2.5, 0.1f, 1e-7, "1.005", MySqlDecimal.Parse("99.995"), 7];
        var noon = new DateTime(2024, 3, 4, 12, 0, 0);
        foreach (object number in numbers)
            await db.ExecuteAsync($"INSERT INTO {inserted} VALUES ({number}, {number}, {noon}, {"ab   "})");
        Task<BulkResult> LoadAsync(IEnumerable<object> values) => db.BulkInsertAsync(
            NameOf(loaded), ["price", "whole", "day", "code"], values, (value, row) => row.Add(value).Add(value).Add(noon).Add("ab   "));
        Task<List<(decimal, decimal, DateOnly, string)>> ReadAsync(Sql table) =>
            db.Query<(decimal, decimal, DateOnly, string)>($"SELECT DISTINCT * FROM {table} ORDER BY 1, 2").ToListAsync().AsTask();

        // More rows than the server lists warnings for.
        IEnumerable<object> many = Enumerable.Repeat(numbers, 120).SelectMany(values => values);
        await LoadAsync(many);

        (await ReadAsync(loaded)).Should().Equal(await ReadAsync(inserted));
        await db.Awaiting(_ => LoadAsync(many.Append(1000.001m))).Should().ThrowAsync<MySqlBulkException>().WithMessage("*Out of range*");
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task An_object_goes_to_the_columns_that_it_is_read_from(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync("id INT AUTO_INCREMENT PRIMARY KEY, full_name TEXT, token BINARY(16), twice INT AS (2 * 4)");
        var account = new Account(null, "Ada", Guid.NewGuid(), 0);
        await using MySqlSession session = await db.OpenSessionAsync();

        (await session.InsertAsync(NameOf(table), account)).LastInsertId.Should().Be(1);
        (await db.InsertAsync(NameOf(table), account with { Id = 5 })).LastInsertId.Should().Be(5);

        (await db.Query<Account>($"SELECT * FROM {table} ORDER BY id").ToListAsync())
            .Should().Equal(account with { Id = 1, Twice = 8 }, account with { Id = 5, Twice = 8 });
        await db.Awaiting(_ => db.InsertAsync(NameOf(table), new { Typo = 1 })).Should().ThrowAsync<ArgumentException>()
            .WithMessage("*no column 'Typo'*[NotMapped]*");
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task A_commit_cannot_overtake_an_insert_that_was_called_before_it(Target target)
    {
        await using FaultProxy proxy = await target.ProxyAsync();
        await using var db = target.ClientThrough(proxy);
        Sql table = await db.TableAsync();
        await using MySqlSession session = await db.OpenSessionAsync();
        SessionTransaction transaction = await session.BeginTransactionAsync();
        proxy.Freeze();

        Task insert = session.InsertAsync(NameOf(table), new { Id = 1 });
        Task commit = transaction.CommitAsync();
        proxy.Thaw();

        await commit.Awaiting(task => task).Should().ThrowAsync<InvalidOperationException>().WithMessage("*InsertAsync*");
        await insert;
        await transaction.RollbackAsync();
        (await db.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}")).Should().Be(0);
    }

    private static string NameOf(Sql table) => table.ToString().Trim('`');

    private sealed record Customer(int Id, string Email, string Name);

    private sealed record Account(int? Id, [property: Column("full_name")] string Name, Guid Token, int Twice);
}
