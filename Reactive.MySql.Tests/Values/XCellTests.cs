using System.Text.Json;
using static Reactive.MySql.Tests.Values.WireRows;

namespace Reactive.MySql.Tests.Values;

[TestClass, TestCategory("Unit")]
public class XCellTests
{
    [TestMethod]
    [DataRow(1, "03", 11, 0, "-2", MySqlType.Int)]
    [DataRow(1, "d8 04", 6, 0, "300", MySqlType.SmallInt)]
    [DataRow(2, "ff ff ff ff ff ff ff ff ff 01", 20, 0, "18446744073709551615", MySqlType.BigInt)]
    [DataRow(2, "e8 0f", 4, 0, "2024", MySqlType.Year)]
    [DataRow(5, "00 00 00 00 00 00 f8 3f", 22, 0, "1.5", MySqlType.Double)]
    [DataRow(6, "00 00 c0 3f", 12, 0, "1.5", MySqlType.Float)]
    [DataRow(7, "61 62 63 00", 40, 0, "abc", MySqlType.VarChar)]
    [DataRow(7, "00", 40, 0, "", MySqlType.VarChar)]
    [DataRow(7, "", 40, 0, null, MySqlType.VarChar)]
    [DataRow(16, "62 63 00", 8, 0, "bc", MySqlType.Enum)]
    [DataRow(15, "01 61 02 62 63", 8, 0, "a,bc", MySqlType.Set)]
    [DataRow(15, "01", 8, 0, "", MySqlType.Set)]
    [DataRow(17, "81 14", 12, 0, "2561", MySqlType.Bit)]
    [DataRow(10, "01 c6 06 3b 3b", 10, 0, "-838:59:59", MySqlType.Time)]
    [DataRow(10, "00 01 02 03 a0 c2 1e", 14, 0, "01:02:03.500", MySqlType.Time)]
    [DataRow(10, "00", 10, 0, "00:00:00", MySqlType.Time)]
    [DataRow(12, "e8 0f 02 1d", 10, 1, "2024-02-29", MySqlType.Date)]
    [DataRow(12, "e8 0f 02 1d", 19, 2, "2024-02-29 00:00:00", MySqlType.DateTime)]
    [DataRow(12, "e8 0f 02 1d 0d 0e 0f a0 c2 1e", 26, 2, "2024-02-29 13:14:15.500000", MySqlType.DateTime)]
    [DataRow(12, "80 00 00 00", 19, 2, "0000-00-00 00:00:00", MySqlType.DateTime)]
    [DataRow(18, "03 12 34 5d", 7, 0, "-12.345", MySqlType.Decimal)]
    [DataRow(18, "03 15 00 c0", 7, 0, "1.500", MySqlType.Decimal)]
    [DataRow(18, "01 01 c0", 7, 0, "0.1", MySqlType.Decimal)]
    [DataRow(7, "7b 22 61 22 3a 20 31 7d 00", 0, 2, "{\"a\": 1}", MySqlType.Json)]
    public void Each_field_type_reads_as_its_classic_text(
        int type, string hex, int length, int content, string? expected, MySqlType sqlType)
    {
        Row row = X(type, hex, (uint)length, content: (uint)content, collation: 255);

        row.Get<string?>(0).Should().Be(expected);
        row.Columns[0].Type.Should().Be(sqlType);
    }

    [TestMethod]
    public void Structured_values_lose_only_their_last_zero_byte()
    {
        X(7, "00 00 80 3f 00 00 00 40 00", collation: 63).Get<float[]>(0).Should().Equal(1, 2);
        X(7, "5b 31 5d 00", content: 2, collation: 63).Get<JsonElement>(0)[0].GetInt32().Should().Be(1);
        X(7, "e6100000 01 01000000 000000000000f03f 0000000000000040 00", content: 1)[0].Should().BeOfType<MySqlGeometry>().Which.Srid
            .Should().Be(4326);
        X(7, new string('0', 602), collation: 63).Get<byte[]>(0).Should().HaveCount(300);
        X(15, "01 61 02 62 63").Get<string[]>(0).Should().Equal("a", "bc");
    }

    [TestMethod]
    public void An_integer_wider_than_its_display_width_keeps_its_value()
    {
        X(1, "d8 04", length: 4)[0].Should().Be(300L);
        X(1, "d8 04", length: 1)[0].Should().Be(300L);
        X(1, "02", length: 1)[0].Should().Be(true);
    }
}
