using System.Text.Json.Serialization;
using Reactive.MySql.Tests.Changes;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Values;

/// <summary>What an insert stores of an object, a query gives back.</summary>
[TestClass]
public sealed class ObjectRoundTripTests
{
    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task Fields_hidden_setters_and_derived_JSON_survive(Target target)
    {
        await using var db = await target.ClientAsync();
        string table = await db.CreateAsync("id INT PRIMARY KEY, name VARCHAR(9), basket JSON, shape JSON");
        Item[] items = [.. Enumerable.Range(1, 2).Select(id => new Item { Id = id, Name = "a", Basket = new Basket().With("x"), Shape = new Circle(3) })];

        await db.InsertAsync(table, items[0]);
        await db.BulkInsertAsync(table, items[1..]);

        (await db.Query<Item>($"SELECT * FROM {Sql.Name(table)} ORDER BY id").ToListAsync())
            .Should().BeEquivalentTo(items, options => options.RespectingRuntimeTypes());
    }

    [JsonDerivedType(typeof(Circle), "circle")]
    private abstract record Shape;

    private sealed record Circle(int R) : Shape;

    private sealed class Item
    {
        public string Name;

        public int Id { get; set; }

        public Basket Basket { get; set; }

        public Shape Shape { get; set; }
    }

    private sealed class Basket
    {
        public List<string> Tags { get; } = [];

        public int Size { get; private set; }

        public Basket With(string tag)
        {
            Tags.Add(tag);
            Size++;
            return this;
        }
    }
}
