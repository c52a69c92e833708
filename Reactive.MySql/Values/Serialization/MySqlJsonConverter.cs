using System.ComponentModel;
using System.Text.Json;
using System.Text.Json.Serialization;
using Reactive.MySql.Values.Serialization;

namespace Reactive.MySql;

/// <summary>
/// Serializes <see cref="Row"/>, <see cref="MySqlGeometry"/> and <see cref="MySqlDecimal"/>. Those types name it themselves, so you
/// need not register it. It is public because a source-generated <see cref="JsonSerializerContext"/> has to create it.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class MySqlJsonConverter : JsonConverterFactory
{
    /// <inheritdoc/>
    public override bool CanConvert(Type typeToConvert) => Find(typeToConvert) is not null;

    /// <inheritdoc/>
    public override JsonConverter? CreateConverter(Type typeToConvert, JsonSerializerOptions options) => Find(typeToConvert);

    private static JsonConverter? Find(Type type) => type == typeof(Row) ? new RowJson()
        : type == typeof(MySqlGeometry) ? new GeometryJson()
        : type == typeof(MySqlDecimal) ? new DecimalJson()
        : null;
}
