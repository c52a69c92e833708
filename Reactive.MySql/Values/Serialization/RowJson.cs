using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;
using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql.Values.Serialization;

/// <summary>A <see cref="Row"/> as an object by column name. It uses no reflection, and so works under Native AOT.</summary>
internal sealed class RowJson : JsonConverter<Row>
{
    public override Row Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        throw new NotSupportedException("JSON does not say what a Row's column types are. Deserialize it to a record or a JsonElement.");

    public override void Write(Utf8JsonWriter writer, Row value, JsonSerializerOptions options)
    {
        HashSet<string> names = [];
        writer.WriteStartObject();
        foreach ((int ordinal, MySqlColumn column) in value.Columns.Index())
        {
            // Most readers keep only the last of two members with one name.
            string name = names.Contains(column.Name) ? $"{column.Table}.{column.Name}" : column.Name;
            if (names.Contains(name))
                throw new JsonException($"The row has several columns named '{column.Name}'. Give all but one another name with AS.");

            names.Add(name);
            writer.WritePropertyName(name);
            if (value.IsNull(ordinal))
                writer.WriteNullValue();
            else
                WriteValue(writer, Read(value, ordinal, column), options);
        }

        writer.WriteEndObject();
    }

    private static object Read(Row row, int ordinal, MySqlColumn column) => column switch
    {
        { Kind: ValueKind.Json } => row.Get<JsonElement>(ordinal),
        { Kind: ValueKind.Decimal } => row.Get<MySqlDecimal>(ordinal),
        { Type: MySqlType.Date } => row.Get<DateOnly>(ordinal),
        _ => row[ordinal]!,
    };

    private static void WriteValue(Utf8JsonWriter writer, object value, JsonSerializerOptions options)
    {
        switch (value)
        {
            case bool flag:
                writer.WriteBooleanValue(flag);
                break;
            case sbyte or byte or short or ushort or int or uint or long or ulong or float or double or MySqlDecimal:
                writer.WriteRawValue(Convert.ToString(value, CultureInfo.InvariantCulture)!);
                break;
            case DateTime or DateTimeOffset or DateOnly or TimeOnly or byte[]:
                JsonScalars.Write(writer, value);
                break;
            case JsonElement json:
                json.WriteTo(writer);
                break;
            case MySqlGeometry geometry:
                new GeometryJson().Write(writer, geometry, options);
                break;
            case float[] vector:
                writer.WriteStartArray();
                Array.ForEach(vector, writer.WriteNumberValue);
                writer.WriteEndArray();
                break;
            default:
                writer.WriteStringValue(value.ToString());
                break;
        }
    }
}
