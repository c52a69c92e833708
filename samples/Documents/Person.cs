using System.Text.Json.Serialization;

namespace Documents;

internal sealed record Person(string Name, int Age, string City, [property: JsonPropertyName("_id")] string? Id = null);

[JsonSerializable(typeof(Person))]
[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase)]
internal sealed partial class PersonJson : JsonSerializerContext;
