using System.Text.Json;
using System.Text.Json.Serialization;

namespace Reactive.MySql.Values.Serialization;

/// <summary>A <see cref="MySqlDecimal"/> as a JSON number with all of its digits.</summary>
internal sealed class DecimalJson : JsonConverter<MySqlDecimal>
{
    public override MySqlDecimal Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        MySqlDecimal.TryParse(JsonElement.ParseValue(ref reader).ToString(), out MySqlDecimal value)
            ? value
            : throw new JsonException($"A MySqlDecimal is a number of at most {MySqlDecimal.MaxDigits} digits, without an exponent.");

    public override void Write(Utf8JsonWriter writer, MySqlDecimal value, JsonSerializerOptions options) =>
        writer.WriteRawValue(value.ToString());
}
