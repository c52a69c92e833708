using System.Buffers;
using System.Collections;
using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Reactive.MySql.Documents.Expressions;
using Reactive.MySql.Protocol.X;
using Reactive.MySql.Protocol.X.Messages;
using Reactive.MySql.Values;
using Reactive.MySql.Values.Serialization;

namespace Reactive.MySql.Documents;

/// <summary>A value of the application's, which becomes a constant once the session that will read it is known.</summary>
internal delegate Node Operand(ValueContext context);

/// <summary>Turns .NET values into operands: for a table as SQL binds them, for a document as System.Text.Json writes them.</summary>
internal static class Operands
{
    private const int MostListNesting = 32;

    /// <exception cref="ArgumentException">The server has no value like this one.</exception>
    public static Operand Of(object? value, StoreKind kind)
    {
        if (!IsList(value, kind))
            return Single(value, kind);
        Operand[] items = [.. ((IEnumerable)value!).Cast<object?>().Select(item => Single(item, kind))];
        return context => Nodes.List(items.Select(item => item(context)));
    }

    private static Operand Single(object? value, StoreKind kind)
    {
        if (kind == StoreKind.Rows && !IsList(value, kind) && value is not IDictionary)
        {
            BoundValue bound = BoundValue.Capture(value);
            return bound.Kind == BoundKind.Custom ? context => ForColumn(bound.Resolve(context.Options))(context) : ForColumn(bound);
        }

        Node node = Nodes.Constant(ForDocument(value));
        return _ => node;
    }

    // The lists that a column can hold are bytes, text and vectors.
    private static bool IsList(object? value, StoreKind kind) => value is float[]? kind == StoreKind.Documents
        : value is IEnumerable and not (string or byte[] or char[] or ArraySegment<byte> or JsonNode or IDictionary);

    private static Operand ForColumn(BoundValue value) => value.Kind switch
    {
        BoundKind.Stream => throw new ArgumentException("A stream cannot be bound here. Read it into a byte[] or a string, or use SQL."),
        BoundKind.Enum => throw new ArgumentException(
            "An enum cannot be bound to a table here. Pass (int)value for its number, or value.ToString() for its name."),
        BoundKind.Json => _ => Nodes.Constant(Scalars.Json(Encoding.UTF8.GetBytes(value.Text))),
        BoundKind.Boolean => _ => Nodes.Constant(Scalars.Of(value.Bits != 0)),
        BoundKind.Decimal => _ => Nodes.Exact(value.Decimal?.ToString(CultureInfo.InvariantCulture) ?? value.Text),
        _ => context =>
            Scalars.Of(value, context) is var scalar && scalar.Blob is null ? Nodes.Constant(scalar) : Binary(scalar.Blob.Data.Span),
    };

    // The server would write the bytes themselves into its SQL as UTF-8 text.
    private static Node Binary(ReadOnlySpan<byte> bytes) =>
        Nodes.Call(new QualifiedName { Name = "unhex" }, Nodes.Constant(Scalars.Of(Convert.ToHexString(bytes))));

    private static Scalar ForDocument(object? value)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(buffer))
            Write(writer, value);

        // Plain values stay plain, so that functions and LIKE see them without JSON's quotes.
        var reader = new Utf8JsonReader(buffer.WrittenSpan);
        reader.Read();
        return reader.TokenType switch
        {
            JsonTokenType.Null => Scalars.Null,
            JsonTokenType.True or JsonTokenType.False => Scalars.Of(reader.GetBoolean()),
            JsonTokenType.String => Scalars.Of(value as string ?? reader.GetString()!),
            JsonTokenType.Number when reader.TryGetInt64(out long signed) => Scalars.Of(signed),
            JsonTokenType.Number when reader.TryGetUInt64(out ulong unsigned) => Scalars.Of(unsigned),
            JsonTokenType.Number => Scalars.Of(reader.GetDouble()),
            _ => Scalars.Json(buffer.WrittenMemory),
        };
    }

    private static void Write(Utf8JsonWriter writer, object? value)
    {
        switch (value)
        {
            case null or DBNull:
                writer.WriteNullValue();
                break;
            case bool flag:
                writer.WriteBooleanValue(flag);
                break;
            case sbyte or byte or short or ushort or int or uint or long or ulong or decimal or Enum:
                writer.WriteNumberValue(Convert.ToDecimal(value, CultureInfo.InvariantCulture));
                break;
            case double number:
                writer.WriteNumberValue(number);
                break;
            case float number:
                writer.WriteNumberValue(number);
                break;
            case DateTime or DateTimeOffset or DateOnly or TimeOnly or byte[]:
                JsonScalars.Write(writer, value);
                break;
            case string or char or Guid or TimeSpan:
                writer.WriteStringValue(value.ToString());
                break;
            case JsonElement { ValueKind: not JsonValueKind.Undefined } json:
                json.WriteTo(writer);
                break;
            case JsonNode json:
                json.WriteTo(writer);
                break;
            case IDictionary members when writer.CurrentDepth < MostListNesting:
                writer.WriteStartObject();
                foreach (DictionaryEntry member in members)
                {
                    writer.WritePropertyName(
                        member.Key as string ?? throw new ArgumentException("A dictionary needs string keys to be a JSON object."));
                    Write(writer, member.Value);
                }

                writer.WriteEndObject();
                break;
            case IEnumerable items when writer.CurrentDepth < MostListNesting:
                writer.WriteStartArray();
                foreach (object? item in items)
                    Write(writer, item);
                writer.WriteEndArray();
                break;
            default:
                throw new ArgumentException(
                    $"Cannot use a {value.GetType().Name} as a JSON value. Pass a number, bool, string, date, Guid, list, dictionary or "
                    + "JsonElement; for an object, call JsonSerializer.SerializeToElement.");
        }
    }
}
