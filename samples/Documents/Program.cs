using System.Reactive.Linq;
using System.Text.Json;
using Documents;
using Reactive.MySql;
using Reactive.MySql.Sandbox;

// With no argument it starts a throwaway server. With a mysqlx:// URL it makes one collection there, and drops it at the end.
await using SandboxServer? server = args.Length == 0 ? await SandboxServer.StartMySqlAsync() : null;
await using var db = MySqlClient.Create(server?.XUrl ?? args[0]);

DocumentCollection people = await db.CreateCollectionAsync($"people_{Guid.NewGuid():N}", new CollectionOptions
{
    JsonSchema = JsonElement.Parse("""{ "type": "object", "required": ["name", "age"] }"""),
});
try
{
    await people.CreateIndexAsync("by_age", [new IndexField("$.age", "INT")]);

    await people.AddAsync(JsonElement.Parse("""{ "name": "Ada", "age": 36, "city": "Oslo", "tags": ["maths"] }"""));
    AddResult added = await people.AddRangeAsync([new Person("Bob", 17, "Lima"), new Person("Cy", 52, "Oslo")], PersonJson.Default.Person);
    string bob = added.GeneratedIds[0];

    Console.WriteLine("Adults, oldest first:");
    await foreach (JsonElement person in people.Find("age > :n").Bind("n", 17).Sort("age DESC").Limit(10))
        Console.WriteLine($"  {person}");

    await using (MySqlSession session = await db.OpenSessionAsync())
    await using (SessionTransaction transaction = await session.BeginTransactionAsync())
    {
        await session.GetCollection(people.Name).Modify("name = :name").Bind("name", "Bob").SetExpression("age", "age + 1")
            .Set("city", "Rome").ExecuteAsync();
        await transaction.CommitAsync();
    }

    Console.WriteLine($"After a birthday and a move: {await people.GetAsync(bob, PersonJson.Default.Person)}");

    Console.WriteLine("By city, as an observable:");
    await people.Find().Fields("city", "count(*) AS people").GroupBy("city").Sort("people DESC").Observe()
        .Do(city => Console.WriteLine($"  {city}"));

    Console.WriteLine(
        $"SQL on the same client: mean age {await db.ScalarAsync<double>($"SELECT AVG(doc->'$.age') FROM {Sql.Name(people.Name)}"):0.0}");
}
finally
{
    await people.DropAsync();
}
