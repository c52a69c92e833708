using System.Text.Json;

namespace Reactive.MySql;

/// <summary>How a collection is created.</summary>
public sealed record CollectionOptions
{
    /// <summary>Accepts a collection that already exists, and leaves it as it is.</summary>
    public bool ReuseExisting { get; init; }

    /// <summary>A JSON Schema that every document must satisfy.</summary>
    public JsonElement? JsonSchema { get; init; }
}
