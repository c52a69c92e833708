using System.Text.Json;
using System.Text.Json.Serialization;
using NetTopologySuite.IO;

namespace Reactive.MySql.Tests.Values;

[TestClass, TestCategory("Unit")]
public sealed partial class SerializationTests
{
    [TestMethod]
    public void A_row_is_an_object_by_column_name()
    {
        Row row = Row.Create(
            ("id", 1), ("full_name", "\"Ada\""), ("none", null), ("price", MySqlDecimal.Parse("123456789012345678901234567890.50")),
            ("day", new DateOnly(2024, 3, 4)), ("at", new DateTime(2024, 3, 4, 10, 15, 0)), ("ok", true), ("bytes", new byte[] { 1 }),
            ("doc", JsonElement.Parse("""{"a":[1]}""")), ("ratio", 0.5));

        JsonSerializer.Serialize(row, Generated.Default.Row).Should().Be(
            """{"id":1,"full_name":"\u0022Ada\u0022","none":null,"price":123456789012345678901234567890.50,"day":"2024-03-04","at":"""
            + """ "2024-03-04T10:15:00","ok":true,"bytes":"AQ==","doc":{"a":[1]},"ratio":0.5}""".TrimStart());
    }

    [TestMethod]
    public void No_column_of_a_row_is_lost_to_another_of_its_name() =>
        Assert.ThrowsExactly<JsonException>(() => JsonSerializer.Serialize(Row.Create(("a", 1), ("a", 2), ("a", 3))));

    [TestMethod]
    public void A_change_shows_its_kind_by_name_and_its_rows()
    {
        RowChange change = RowChange.Create(ChangeKind.Update, "shop.t", Row.Create(("n", 1)), Row.Create(("n", 2)), checkpoint: "c1");

        JsonSerializer.Serialize(change, JsonSerializerOptions.Web).Should()
            .StartWith("""{"kind":"Update","table":"shop.t","before":{"n":1},"after":{"n":2},""").And.Contain("\"checkpoint\":\"c1\"");
        JsonSerializer.Serialize(change, Generated.Default.RowChange).Should().Be(JsonSerializer.Serialize(change));
    }

    [TestMethod]
    [DataRow("POINT(2.35 48.85)", """ "Point","coordinates":[2.35,48.85]""")]
    [DataRow("POLYGON((0 0,1 0,1 1,0 0))", """ "Polygon","coordinates":[[[0,0],[1,0],[1,1],[0,0]]]""")]
    [DataRow("MULTIPOINT((1 2),(3 4))", """ "MultiPoint","coordinates":[[1,2],[3,4]]""")]
    [DataRow("MULTIPOLYGON(((0 0,1 0,1 1,0 0)))", """ "MultiPolygon","coordinates":[[[[0,0],[1,0],[1,1],[0,0]]]]""")]
    [DataRow("GEOMETRYCOLLECTION(LINESTRING(1 2,3 4))",
        """ "GeometryCollection","geometries":[{"type":"LineString","coordinates":[[1,2],[3,4]]}]""")]
    public void A_geometry_is_GeoJSON_in_both_directions(string wkt, string members)
    {
        var geometry = new MySqlGeometry(3857, new WKTReader().Read(wkt).AsBinary());
        string json = $$"""{"type":{{members.Trim()}},"srid":3857}""";

        JsonSerializer.Serialize(geometry).Should().Be(json);
        JsonSerializer.Deserialize<MySqlGeometry>(json).Should().Be(geometry);
    }

    [TestMethod]
    [DataRow("""{"type":"Point","coordinates":[1,2,3]}""")]
    [DataRow("""{"type":"Circle","coordinates":[1,2]}""")]
    [DataRow("[]")]
    public void Other_JSON_is_no_geometry(string json) =>
        Assert.ThrowsExactly<JsonException>(() => JsonSerializer.Deserialize<MySqlGeometry>(json));

    [TestMethod]
    public void A_long_decimal_keeps_its_digits()
    {
        const string Digits = "-123456789012345678901234567890123.45";
        JsonSerializer.Serialize(JsonSerializer.Deserialize<MySqlDecimal>(Digits)).Should().Be(Digits);
    }

    [JsonSerializable(typeof(RowChange)), JsonSerializable(typeof(Row))]
    private sealed partial class Generated : JsonSerializerContext;
}
