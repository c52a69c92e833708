using System.Text.Json;
using System.Text.Json.Serialization;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Documents;

internal sealed record Person([property: JsonPropertyName("_id")] string Id, string Name, int Age);

[JsonSerializable(typeof(Person))]
internal sealed partial class PersonJson : JsonSerializerContext;

/// <summary>JSON written with single quotes, and collections filled with it.</summary>
internal static class Json
{
    public static JsonElement Of(string text) => JsonElement.Parse(text.Replace('\'', '"'));

    public static async Task<DocumentCollection> CollectionAsync(this MySqlExecutor db, params string[] documents)
    {
        DocumentCollection collection = await db.CreateCollectionAsync(Scratch.Name("c"));
        await collection.AddRangeAsync(documents.Select(Of));
        return collection;
    }

    public static async Task<List<string>> IdsAsync(this FindQuery<JsonElement> query) => await query.Select(document => document.GetProperty("_id").ToString()).ToListAsync();

    public static async Task ShouldFindAsync(this FindQuery<JsonElement> query, params string[] expected) =>
        (await query.ToListAsync()).Should().Equal(expected.Select(Of), JsonElement.DeepEquals);
}
