using System.Reactive.Linq;
using Microsoft.Extensions.DependencyInjection;
using NSubstitute;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Hosting;

/// <summary>One piece of application code, run against a fake and against a server.</summary>
[TestClass]
public sealed class TestDoubleTests
{
    [TestMethod, TestCategory("Unit")]
    public async Task Transactions_watches_and_changes_can_be_faked()
    {
        var db = Substitute.For<IMySqlDatabase>();
        var stock = new Stock(db, "stock");
        db.RunInTransactionAsync(Arg.Any<Func<IMySqlExecutor, CancellationToken, Task>>())
            .Returns(call => call.Arg<Func<IMySqlExecutor, CancellationToken, Task>>()(db, default));
        db.Watch<Item>(default).ReturnsForAnyArgs(Observable.Return<IReadOnlyList<Item>>([new(1, 2), new(2, 3)]));
        db.Changes(null).ReturnsForAnyArgs(
            new[] { RowChange.Create(ChangeKind.Snapshot, "stock", after: Row.Create(("id", 1), ("count", 2))) }.ToAsyncEnumerable());

        await stock.AddAsync(new Item(7, 1));

        await db.Received().InsertAsync("stock", new Item(7, 1));
        await db.Received().ExecuteAsync(Sql.Raw("UPDATE `stock` SET count = count + 1 WHERE id = ?", 7));
        await db.DidNotReceive().ExecuteAsync(Sql.Raw("UPDATE `stock` SET count = count + 1 WHERE id = ?", 8));
        (await stock.Total.FirstAsync()).Should().Be(5);
        (await stock.FirstItemAsync()).Should().Be(new Item(1, 2));
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task The_registered_database_passes_them_to_the_client(Target target)
    {
        await using ServiceProvider services = new ServiceCollection().AddMySqlClient(await target.UrlAsync()).BuildServiceProvider();
        var db = services.GetRequiredService<IMySqlDatabase>();
        string table = (await db.TableAsync("id INT PRIMARY KEY, count INT")).ToString().Trim('`');
        var stock = new Stock(db, table);

        await stock.AddAsync(new Item(1, 1));
        await db.BulkInsertAsync(table, new[] { new Item(2, 3) }.ToAsyncEnumerable());
        Sql all = $"SELECT * FROM {Sql.Name(table)} ORDER BY id";

        (await db.WatchAsync<Item>(all).FirstAsync()).Should().Equal(new Item(1, 2), new Item(2, 3));
        (await db.WatchDiffs<Item, int>(all, item => item.Id).FirstAsync()).Added.Should().HaveCount(2);
        (await stock.Total.FirstAsync()).Should().Be(5);
        (await stock.FirstItemAsync()).Should().Be(new Item(1, 2));
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task An_executor_written_for_the_release_can_insert_objects(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync("id INT AUTO_INCREMENT PRIMARY KEY, count INT");
        IMySqlExecutor wrapper = new ReleasedExecutor(db);

        (await wrapper.InsertAsync(table.ToString().Trim('`'), new Item(0, 4))).LastInsertId.Should().Be(1);
    }

    [TestMethod, TestCategory("Unit")]
    public void A_made_up_change_has_the_rows_of_its_kind() =>
        FluentActions.Invoking(() => RowChange.Create(ChangeKind.Delete, "t", after: Row.Create(("id", 1))))
            .Should().Throw<ArgumentException>().WithMessage("*a row before and no row after*");

    public sealed record Item(int Id, int Count);

    /// <summary>Has only the members that the interface was released with.</summary>
    private sealed class ReleasedExecutor(MySqlClient db) : IMySqlExecutor
    {
        public IAsyncEnumerable<Row> Query(Sql sql, CancellationToken cancellationToken) => db.Query(sql, cancellationToken);

        public Task<ExecuteResult> ExecuteAsync(Sql sql, CancellationToken cancellationToken) => db.ExecuteAsync(sql, cancellationToken);

        IAsyncEnumerable<T> IMySqlExecutor.Query<T>(Sql sql, CancellationToken cancellationToken) => throw new NotSupportedException();

        IAsyncEnumerable<T> IMySqlExecutor.Query<T>(Sql sql, Func<Row, T> map, CancellationToken cancellationToken) =>
            throw new NotSupportedException();

        IObservable<Row> IMySqlExecutor.Observe(Sql sql, CancellationToken cancellationToken) => throw new NotSupportedException();

        IObservable<T> IMySqlExecutor.Observe<T>(Sql sql, CancellationToken cancellationToken) => throw new NotSupportedException();

        Task<T> IMySqlExecutor.ScalarAsync<T>(Sql sql, CancellationToken cancellationToken) => throw new NotSupportedException();

        Task<BatchResult> IMySqlExecutor.ExecuteBatchAsync(IEnumerable<Sql> statements, CancellationToken cancellationToken) =>
            throw new NotSupportedException();
    }

    private sealed class Stock(IMySqlDatabase db, string table)
    {
        public IObservable<int> Total => db.Watch<Item>($"SELECT * FROM {Sql.Name(table)}").Select(items => items.Sum(item => item.Count));

        public Task AddAsync(Item item) => db.RunInTransactionAsync(async (session, token) =>
        {
            await session.InsertAsync(table, item, token);
            await session.ExecuteAsync($"UPDATE {Sql.Name(table)} SET count = count + 1 WHERE id = {item.Id}", token);
        });

        public async Task<Item> FirstItemAsync() =>
            (await db.Changes(new() { Tables = [table], Snapshot = true }).FirstAsync(change => change.After is not null))
                .After.Value.As<Item>();
    }
}
