using System.Text.Json;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Values;

[TestClass]
public sealed class GeoJsonSystemTests
{
    [TestMethod]
    [DataRow(3857, 2), DataRow(3857, 4), DataRow(4326, 2)]
    public async Task The_servers_own_GeoJSON_keeps_its_reference_system(int srid, int form)
    {
        await using var db = await Target.Binary.ClientAsync();

        (MySqlGeometry stored, string json) = await db.Query<(MySqlGeometry, string)>(
            $"SELECT g, ST_AsGeoJSON(g, 9, {form}) FROM (SELECT ST_GeomFromText('POINT(1 2)', {srid}) AS g) AS t").SingleAsync();

        JsonSerializer.Deserialize<MySqlGeometry>(json).Should().Be(stored);
    }

    [TestMethod, TestCategory("Unit")]
    public void A_system_that_has_no_number_is_refused() => Assert.Throws<JsonException>(() => JsonSerializer.Deserialize<MySqlGeometry>(
        """{"type":"Point","coordinates":[1,2],"crs":{"type":"name","properties":{"name":"ESRI:102100"}}}""")).Message.Should().Contain("srid");
}
