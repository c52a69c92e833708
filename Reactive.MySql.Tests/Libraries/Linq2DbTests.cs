using LinqToDB;
using LinqToDB.Async;
using LinqToDB.Data;
using LinqToDB.DataProvider.MySql;
using LinqToDB.Mapping;
using Reactive.MySql.Data;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Libraries;

/// <summary>Runs the recipe in docs/libraries.md.</summary>
[TestClass]
public sealed class Linq2DbTests
{
    [TestMethod, OnTargets]
    public async Task Schema_writes_queries_transactions_and_bulk_copy(Target target)
    {
        await using var source = new MySqlDataSource(await target.UrlAsync("Compatibility=MySqlConnector"));
        DataOptions options = new DataOptions()
            .UseMySql(VersionOf(target), MySqlProvider.MySqlConnector)
            .UseConnectionFactory(_ => source.CreateConnection());
        await using var data = new DataConnection(options);
        ITable<Item> items = await data.CreateTableAsync<Item>(Scratch.Name());
        Item[] all = [.. Enumerable.Range(1, 4).Select(MakeItem)];

        (await data.InsertWithInt32IdentityAsync(all[0], items.TableName)).Should().Be(1);
        (await items.BulkCopyAsync(new BulkCopyOptions(BulkCopyType: BulkCopyType.ProviderSpecific), all[1..])).RowsCopied.Should().Be(3);
        await using (DataConnectionTransaction transaction = await data.BeginTransactionAsync())
        {
            (await items.DeleteAsync()).Should().Be(4);
            await transaction.RollbackAsync();
        }

        (await items.OrderBy(item => item.Id).ToListAsync()).Should().Equal(all);
        Guid code = all[2].Code;
        (await items.Where(item => item.Code == code).Set(item => item.Price, item => item.Price * 2).UpdateAsync()).Should().Be(1);
        (await items.Where(item => !item.Sold).SumAsync(item => item.Price)).Should().Be(1.25m + 6.5m);
        data.TryGetDbConnection().Should().BeOfType<MySqlConnection>();
    }

    private static MySqlVersion VersionOf(Target target) => target.Kind() switch
    {
        ServerKind.MySql => MySqlVersion.MySql80,
        ServerKind.MySql57 => MySqlVersion.MySql57,
        _ => MySqlVersion.MariaDB10,
    };

    private static Item MakeItem(int id) => new()
    {
        Id = id,
        Name = id == 2 ? null : $"it's \\{id}?",
        Price = id + 0.25m,
        Sold = id % 2 == 0,
        Code = new Guid($"0000000{id}-aaaa-bbbb-cccc-0123456789ab"),
        Day = new DateOnly(2024, 2, id),
        Added = new DateTime(2024, 2, 29, 1, 2, id),
        Seen = new DateTimeOffset(2024, 2, 29, 1, 2, id, TimeSpan.Zero),
    };

    internal sealed record Item
    {
        [PrimaryKey, Identity]
        public int Id { get; set; }

        public string Name { get; set; }

        [Column(Precision = 9, Scale = 2)]
        public decimal Price { get; set; }

        public bool Sold { get; set; }

        public Guid Code { get; set; }

        public DateOnly Day { get; set; }

        public DateTime Added { get; set; }

        public DateTimeOffset Seen { get; set; }
    }
}
