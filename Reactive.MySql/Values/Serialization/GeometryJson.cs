using System.Buffers.Binary;
using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Reactive.MySql.Values.Serialization;

/// <summary>A <see cref="MySqlGeometry"/> as GeoJSON, with its reference system in a further member, <c>srid</c>.</summary>
internal sealed class GeometryJson : JsonConverter<MySqlGeometry>
{
    /// <summary>GeoJSON's own reference system.</summary>
    private const uint Wgs84 = 4326;

    // WKB numbers the shapes from 1. The three that hold several of one shape come three places after that shape.
    private const int Point = 1;
    private const int Polygon = 3;
    private const int Collection = 7;

    private static readonly string[] Shapes =
        ["", "Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon", "GeometryCollection"];

    public override MySqlGeometry Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        JsonElement json = JsonElement.ParseValue(ref reader);
        using var bytes = new MemoryStream();
        using var wkb = new BinaryWriter(bytes);
        try
        {
            EncodeGeometry(json, wkb);
            return new MySqlGeometry(ReadSrid(json), bytes.ToArray());
        }
        catch (Exception error) when (error is InvalidOperationException or KeyNotFoundException or FormatException)
        {
            throw new JsonException("A MySqlGeometry is a GeoJSON geometry, such as {\"type\":\"Point\",\"coordinates\":[1,2]}.", error);
        }
    }

    public override void Write(Utf8JsonWriter writer, MySqlGeometry value, JsonSerializerOptions options)
    {
        var wkb = new WkbReader(value.Wkb.Span);
        WriteGeometry(writer, ref wkb, value.Srid);
    }

    // Older GeoJSON, and the server's own ST_AsGeoJSON, name the system in crs: EPSG:3857, or urn:ogc:def:crs:EPSG::3857.
    private static uint ReadSrid(JsonElement json)
    {
        if (json.TryGetProperty("srid", out JsonElement srid))
            return srid.GetUInt32();
        if (!json.TryGetProperty("crs", out JsonElement crs) || crs.ValueKind == JsonValueKind.Null)
            return Wgs84;

        string[] name = crs.GetProperty("properties").GetProperty("name").GetString()?.ToUpperInvariant().Split(':') ?? [];
        return name is [.., "CRS84"] ? Wgs84
            : name.Intersect(["EPSG", "MYSQL"]).Any() && uint.TryParse(name[^1], CultureInfo.InvariantCulture, out uint number) ? number
            : throw new JsonException("The geometry's crs is no EPSG number. Give its reference system in a member named srid.");
    }

    private static void EncodeGeometry(JsonElement json, BinaryWriter wkb)
    {
        int shape = Array.IndexOf(Shapes, json.GetProperty("type").GetString());
        if (shape < Point)
            throw new FormatException("The type is none of GeoJSON's.");

        EncodeShape(shape, json.GetProperty(shape == Collection ? "geometries" : "coordinates"), wkb);
    }

    private static void EncodeShape(int shape, JsonElement content, BinaryWriter wkb)
    {
        wkb.Write((byte)1);
        wkb.Write(shape);
        if (shape <= Polygon)
        {
            EncodeCoordinates(content, shape - Point, wkb);
            return;
        }

        wkb.Write(content.GetArrayLength());
        foreach (JsonElement part in content.EnumerateArray())
        {
            if (shape == Collection)
                EncodeGeometry(part, wkb);
            else
                EncodeShape(shape - Polygon, part, wkb);
        }
    }

    private static void EncodeCoordinates(JsonElement items, int depth, BinaryWriter wkb)
    {
        if (depth > 0)
            wkb.Write(items.GetArrayLength());
        else if (items.GetArrayLength() != 2)
            throw new FormatException("The server stores two coordinates for each position.");

        foreach (JsonElement item in items.EnumerateArray())
        {
            if (depth > 0)
                EncodeCoordinates(item, depth - 1, wkb);
            else
                wkb.Write(item.GetDouble());
        }
    }

    private static void WriteGeometry(Utf8JsonWriter writer, ref WkbReader wkb, uint? srid)
    {
        int shape = wkb.ReadShape();
        writer.WriteStartObject();
        writer.WriteString("type", Shapes[shape]);
        writer.WritePropertyName(shape == Collection ? "geometries" : "coordinates");
        WriteContent(writer, ref wkb, shape);
        if (srid is not null)
            writer.WriteNumber("srid", srid.Value);
        writer.WriteEndObject();
    }

    // The writer's limit on depth also bounds this recursion.
    private static void WriteContent(Utf8JsonWriter writer, ref WkbReader wkb, int shape)
    {
        writer.WriteStartArray();
        for (uint left = shape == Point ? 2 : wkb.ReadCount(); left > 0; left--)
        {
            if (shape == Point)
                writer.WriteNumberValue(wkb.ReadCoordinate());
            else if (shape == Collection)
                WriteGeometry(writer, ref wkb, srid: null);
            else
                WriteContent(writer, ref wkb, shape <= Polygon ? shape - 1 : wkb.ReadShape());
        }

        writer.WriteEndArray();
    }

    private ref struct WkbReader(ReadOnlySpan<byte> bytes)
    {
        private ReadOnlySpan<byte> _rest = bytes;
        private bool _isLittleEndian;

        public int ReadShape()
        {
            _isLittleEndian = Take(1)[0] == 1;
            uint shape = ReadCount();
            return shape is >= Point and <= Collection ? (int)shape : throw Malformed();
        }

        public uint ReadCount() =>
            _isLittleEndian ? BinaryPrimitives.ReadUInt32LittleEndian(Take(4)) : BinaryPrimitives.ReadUInt32BigEndian(Take(4));

        public double ReadCoordinate() =>
            _isLittleEndian ? BinaryPrimitives.ReadDoubleLittleEndian(Take(8)) : BinaryPrimitives.ReadDoubleBigEndian(Take(8));

        private static JsonException Malformed() => new("The geometry is not two-dimensional WKB. Serialize its Wkb as bytes instead.");

        private ReadOnlySpan<byte> Take(int length)
        {
            ReadOnlySpan<byte> taken = _rest.Length >= length ? _rest[..length] : throw Malformed();
            _rest = _rest[length..];
            return taken;
        }
    }
}
