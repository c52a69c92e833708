using System.Buffers;
using System.Diagnostics.CodeAnalysis;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Reactive.MySql.Connections;
using Reactive.MySql.Documents.Expressions;
using Reactive.MySql.Execution;
using Reactive.MySql.Protocol.X;
using Reactive.MySql.Protocol.X.Messages;
using Reactive.MySql.Values;

namespace Reactive.MySql.Documents;

/// <summary>
/// Documents to and from JSON text, which unlike the protocol's own objects can be nested as deeply as the server stores them.
/// </summary>
internal static class DocumentJson
{
    public const string IdName = "_id";
    public const string NeedsReflection = "It uses reflection-based System.Text.Json. Pass a JsonTypeInfo<T> or a JsonElement instead.";

    /// <summary>The server's own limit is 100.</summary>
    private const int MostDepth = 128;

    public static readonly RowProjection<JsonElement> Elements =
        new Reader<JsonElement>(static json => JsonElement.Parse(json, new() { MaxDepth = MostDepth }));

    private delegate T Parser<T>(ReadOnlySpan<byte> json);

    public static RowProjection<T> Objects<T>(JsonTypeInfo<T> typeInfo)
    {
        ArgumentNullException.ThrowIfNull(typeInfo);
        return new Reader<T>(json => JsonSerializer.Deserialize(json, typeInfo)!);
    }

    [RequiresUnreferencedCode(NeedsReflection), RequiresDynamicCode(NeedsReflection)]
    public static JsonTypeInfo<T> Reflect<T>() => (JsonTypeInfo<T>)JsonSerializerOptions.Default.GetTypeInfo(typeof(T));

    /// <summary>A null <c>_id</c>, as of an object not yet stored, is left out so that the server makes one.</summary>
    /// <param name="document">A JSON object.</param>
    /// <param name="id">The id that it must have, if the caller named one.</param>
    public static Node Encode(JsonElement document, string? id = null)
    {
        if (document.ValueKind != JsonValueKind.Object)
        {
            throw new ArgumentException(
                $"A document must be a JSON object, not {document.ValueKind}. "
                + "For JSON text call JsonElement.Parse, and for several documents AddRangeAsync.",
                nameof(document));
        }

        bool hasId = document.TryGetProperty(IdName, out JsonElement own) && own.ValueKind != JsonValueKind.Null;
        if (hasId && id is not null && own.ToString() != id)
            throw new ArgumentException(
                $"The document's _id is {own.GetRawText()}, not \"{id}\". An id cannot be changed.", nameof(document));

        var json = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(json, new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }))
        {
            writer.WriteStartObject();
            if (!hasId && id is not null)
                writer.WriteString(IdName, id);
            foreach (JsonProperty member in document.EnumerateObject().Where(member => hasId || !member.NameEquals(IdName)))
                member.WriteTo(writer);
            writer.WriteEndObject();
        }

        return Nodes.Constant(Scalars.Json(json.WrittenMemory));
    }

    private sealed class Reader<T>(Parser<T> parse) : RowProjection<T>
    {
        public override RowDelivery Delivery => RowDelivery.Stream;

        public override T Map(object? prepared, RowBatch batch, int index) =>
            parse(batch[index].TryGetBytes(0, out ReadOnlySpan<byte> json) ? json : "null"u8);
    }
}
