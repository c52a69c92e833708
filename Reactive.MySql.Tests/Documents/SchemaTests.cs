using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Documents;

[TestClass]
public sealed class SchemaTests
{
    [TestMethod]
    public async Task Schemas_and_collections_are_created_listed_and_dropped()
    {
        await using var db = await Target.X.ClientAsync();
        MySqlSchema schema = await db.CreateSchemaAsync(Scratch.Name("s`"));
        DocumentCollection odd = await schema.CreateCollectionAsync("a%`b\\");
        await db.ExecuteAsync($"CREATE TABLE {Sql.Name(schema.Name, "plain")} (id INT)");
        await odd.AddAsync(Json.Of("{}"));

        await Assert.ThrowsAsync<MySqlException>(() => schema.CreateCollectionAsync(odd.Name));
        (await (await schema.CreateCollectionAsync(odd.Name, new() { ReuseExisting = true })).CountAsync()).Should().Be(1);
        (await db.ListSchemasAsync()).Should().Contain(schema.Name);
        (await schema.ListCollectionsAsync()).Should().Equal(odd.Name);
        (await schema.ListTablesAsync()).Should().Equal("plain");
        (await schema.ExistsAsync(), await odd.ExistsAsync(), await schema.GetTable("plain").ExistsAsync()).Should().Be((true, true, true));
        (await schema.GetCollection("plain").ExistsAsync(), await schema.GetCollection("a%").ExistsAsync()).Should().Be((false, false));

        await odd.DropAsync();
        (await odd.ExistsAsync()).Should().BeFalse();
        await schema.DropAsync();
        (await schema.ExistsAsync(), await odd.ExistsAsync()).Should().Be((false, false));
    }

    [TestMethod]
    public async Task Without_a_database_the_error_says_how_to_name_one()
    {
        await using var db = await Target.X.ClientAsync(configure: options => options with { Database = null });

        await db.Awaiting(client => client.CreateCollectionAsync("people")).Should().ThrowAsync<InvalidOperationException>().WithMessage("*GetSchema*");
    }

    [TestMethod]
    public async Task Plain_array_spatial_and_full_text_indexes_are_made()
    {
        await using var db = await Target.X.ClientAsync();
        DocumentCollection places = await db.CollectionAsync("{'code':1,'name':'Oslo','tags':['a'],'at':{'type':'Point','coordinates':[10,59]}}");
        async Task<List<string>> IndexesAsync() => await db.Query<string>(
            $"SELECT DISTINCT CONCAT(index_name, ' ', index_type) FROM information_schema.statistics WHERE table_name = {places.Name}").ToListAsync();

        await places.CreateIndexAsync("code", [new("code", "INT") { IsRequired = true }, new("$.name", "TEXT(10)")], unique: true);
        await places.CreateIndexAsync("tags", [new("tags", "CHAR(10)") { IsArray = true }]);
        await places.CreateIndexAsync("place", [new("at", "GEOJSON") { Srid = 4326, GeoJsonOptions = 2 }]);
        await places.CreateIndexAsync("words", [new("name", "FULLTEXT")]);

        (await IndexesAsync()).Should().BeEquivalentTo("PRIMARY BTREE", "code BTREE", "tags BTREE", "place SPATIAL", "words FULLTEXT");
        var copy = Json.Of("{'code':1,'name':'Oslo','tags':[],'at':{'type':'Point','coordinates':[0,0]}}");
        await Assert.ThrowsAsync<MySqlDuplicateKeyException>(() => places.AddAsync(copy));
        await places.DropIndexAsync("code");
        (await places.AddAsync(copy)).AffectedRows.Should().Be(1);
    }

    [TestMethod]
    public async Task A_JSON_Schema_is_enforced_until_it_is_turned_off()
    {
        await using var db = await Target.X.ClientAsync();
        var schema = Json.Of("{'type':'object','properties':{'age':{'type':'number','minimum':0}},'required':['age']}");
        DocumentCollection people = await db.CreateCollectionAsync(Scratch.Name("c"), new CollectionOptions { JsonSchema = schema });

        await people.AddAsync(new { age = 1 });
        await Assert.ThrowsAsync<MySqlConstraintException>(() => people.AddAsync(new { age = -1 }));
        await people.SetJsonSchemaAsync(schema, enforce: false);
        await people.AddAsync(new { age = -1 });

        (await people.CountAsync()).Should().Be(2);
    }
}
