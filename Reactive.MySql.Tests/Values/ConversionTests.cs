using System.Globalization;
using System.Numerics;
using System.Text.Json;
using System.Text.Json.Nodes;
using CsCheck;
using Reactive.MySql.Values;
using static Reactive.MySql.Tests.Values.WireRows;

namespace Reactive.MySql.Tests.Values;

[TestClass, TestCategory("Unit")]
public class ConversionTests
{
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    private enum Stage : sbyte
    {
        Failed = -1,
        InProgress = 1,
    }

    [Flags]
    private enum Rights : ulong
    {
        Read = 1,
        Write = 1UL << 63,
    }

    [TestMethod]
    public void A_MySqlDecimal_converts_where_it_fits()
    {
        MySqlDecimal tiny = MySqlDecimal.Parse("0." + new string('0', 29) + "1"), huge = MySqlDecimal.Parse("1" + new string('0', 40));

        ((decimal)MySqlDecimal.Parse("-12.50"), (decimal)MySqlDecimal.Parse("0.00"), (double)tiny, (double)huge).Should().Be((-12.5m, 0m, 1e-30, 1e40));
        Assert.ThrowsExactly<OverflowException>(() => (decimal)tiny);
        Assert.ThrowsExactly<OverflowException>(() => (decimal)huge);
    }

    [TestMethod]
    public void An_integer_converts_exactly_when_it_fits_on_every_format() => Gen.Select(Gen.Long, Gen.Int[0, 63]).Sample((bits, shift) =>
    {
        long signed = bits >> shift;
        ulong unsigned = (ulong)bits >> shift;
        Check(signed, Text(Column(TypeCodes.LongLong), signed.ToString(Invariant)));
        Check(signed, Binary(Column(TypeCodes.LongLong), BitConverter.GetBytes(signed)));
        Check(signed, X(1, Convert.ToHexString(Varint((ulong)((signed << 1) ^ (signed >> 63))))));
        Check(signed, Text(Column(TypeCodes.Decimal), signed.ToString(Invariant) + ".00"));
        Check(unsigned, Text(Column(TypeCodes.LongLong, ColumnFlags.Unsigned), unsigned.ToString(Invariant)));
        Check(unsigned, Binary(Column(TypeCodes.LongLong, ColumnFlags.Unsigned), BitConverter.GetBytes(unsigned)));
        Check(unsigned, X(2, Convert.ToHexString(Varint(unsigned))));

        static void Check(BigInteger value, Row row)
        {
            row.Get<BigInteger>(0).Should().Be(value);
            Fits<sbyte>(value, row);
            Fits<ushort>(value, row);
            Fits<int>(value, row);
            Fits<long>(value, row);
            Fits<ulong>(value, row);
            Fits<UInt128>(value, row);
        }

        static void Fits<T>(BigInteger value, Row row)
            where T : struct, IBinaryInteger<T>
        {
            if (BigInteger.CreateChecked(T.CreateSaturating(value)) == value)
                row.Get<T?>(0).Should().Be(T.CreateChecked(value));
            else
                Assert.ThrowsExactly<InvalidCastException>(() => row.Get<T>(0));
        }
    });

    [TestMethod]
    public void A_decimal_keeps_its_digits_and_scale_on_every_format() =>
        Gen.Select(Gen.UInt, Gen.UInt, Gen.Int[0, 3], Gen.Bool, Gen.Byte[0, 28]).Sample(
        (low, middle, high, negative, scale) =>
        {
            string text = new decimal((int)low, (int)middle, high / 3, negative, scale).ToString(Invariant);
            string nibbles = text.Replace("-", "").Replace(".", "") + (text[0] == '-' ? "d" : "c");
            string packed = $"{scale:x2}{nibbles}{(nibbles.Length % 2 == 1 ? "0" : "")}";
            foreach (Row row in new[] { Text(Column(TypeCodes.Decimal), text), X(18, packed) })
            {
                row.Get<decimal>(0).ToString(Invariant).Should().Be(text);
                row.Get<MySqlDecimal>(0).ToString().Should().Be(text);
            }
        },
        iter: 1000);

    [TestMethod]
    public void A_double_in_text_reads_back_bit_for_bit() =>
        Gen.OneOf(Gen.Double, Gen.Select(Gen.Long, Gen.Int[0, 19], (n, e) => n / Math.Pow(10, e)))
        .Where(double.IsFinite)
        .Sample(value => Text(Column(TypeCodes.Double), value.ToString(Invariant)).Get<double>(0).Equals(value), iter: 5000);

    [TestMethod]
    public void Excess_fraction_digits_round_but_never_to_zero()
    {
        Text(Column(TypeCodes.Decimal), "0.123456789012345678901234567891").Get<decimal>(0).Should().Be(0.1234567890123456789012345679m);
        Text(Column(TypeCodes.Decimal), "0.000000000000000000000000000001").ShouldRefuse<decimal>(
            "*'v' (DECIMAL) as Decimal*Read it as MySqlDecimal.");
        Text(Column(TypeCodes.Double), "1e-300").ShouldRefuse<float>();
        Text(Column(TypeCodes.Double), "1e300").ShouldRefuse<float>();
        Text(Column(TypeCodes.Double), "1e-300").ShouldRefuse<decimal>();
        Text(Column(TypeCodes.Double), "-1.5e-30").Get<MySqlDecimal>(0).ToString().Should().Be("-0.0000000000000000000000000000015");
        Text(Column(TypeCodes.Double), "1.5e30").Get<MySqlDecimal>(0).ToString().Should().Be("1500000000000000000000000000000");
    }

    [TestMethod]
    public void An_integer_is_never_rounded_into_or_out_of()
    {
        Text(Column(TypeCodes.LongLong), "9007199254740993").ShouldRefuse<double>();
        Text(Column(TypeCodes.LongLong), "9223372036854775807").ShouldRefuse<double>();
        Text(Column(TypeCodes.Long), "16777217").ShouldRefuse<float>();
        Text(Column(TypeCodes.Decimal), "1.50").ShouldRefuse<int>("*not a whole number*");
        Text(Column(TypeCodes.Decimal), "1.000000000000000000000000000001").ShouldRefuse<int>("*not a whole number*");
        Text(Column(TypeCodes.Double), "0.5").ShouldRefuse<bool>();
        Text(Column(TypeCodes.Double), "1e18").Get<long>(0).Should().Be(1_000_000_000_000_000_000);
    }

    [TestMethod]
    public void Text_converts_to_what_it_spells_and_to_nothing_else()
    {
        Text(TextColumn(), " -12 ").Get<int>(0).Should().Be(-12);
        Text(TextColumn(), "1.25").Get<decimal>(0).Should().Be(1.25m);
        Text(TextColumn(), "true").Get<bool>(0).Should().BeTrue();
        Text(TextColumn(), "2024-02-29 13:14:15.5").Get<DateTime>(0).Should().Be(new DateTime(2024, 2, 29, 13, 14, 15, 500));
        Text(TextColumn(), "2024-02-29T13:14:15+05:30").Get<DateTimeOffset>(0).Offset.Should().Be(TimeSpan.FromMinutes(330));
        Text(TextColumn(), "é").Get<char>(0).Should().Be('é');
        foreach (string text in new[] { "12abc", "1,5", "NaN", "", "1e999999999" })
        {
            Text(TextColumn(), text).ShouldRefuse<int>();
            Text(TextColumn(), text).ShouldRefuse<double>();
            Text(TextColumn(), text).ShouldRefuse<MySqlDecimal>();
            Text(TextColumn(), text).ShouldRefuse<DateTime>();
            Text(TextColumn(), text).ShouldRefuse<TimeSpan>();
            Text(TextColumn(), text).ShouldRefuse<Guid>();
            Text(TextColumn(), text).ShouldRefuse<char>();
        }
    }

    [TestMethod]
    public void An_error_names_column_types_and_remedy_but_not_the_value()
    {
        Text(Column(TypeCodes.Long, name: "age"), null).ShouldRefuse<int>(
            "Cannot read column 'age' (INT) as Int32: the value is NULL. Use Int32?*");
        Text(Column(TypeCodes.Long), "1").ShouldRefuse<DateTime>("*(INT) as DateTime*Read it as Int32*");
        Text(Column(TypeCodes.Long), "1").ShouldRefuse<List<int>>("*as List<Int32>*");
        Text(Column(TypeCodes.DateTime), "2020-01-01 00:00:01").ShouldRefuse<DateOnly>("*time of day*");
        Text(TextColumn(), "secret").Invoking(row => row.Get<int>(0)).Should().Throw<InvalidCastException>().Which.ToString()
            .Should().NotContain("secret");
    }

    [TestMethod]
    public void Enums_read_from_names_and_numbers()
    {
        Text(TextColumn(), "in_progress").Get<Stage>(0).Should().Be(Stage.InProgress);
        Text(TextColumn(), "FAILED").Get<Stage?>(0).Should().Be(Stage.Failed);
        Text(TextColumn(), null).Get<Stage?>(0).Should().BeNull();
        Text(Column(TypeCodes.Long), "-1").Get<Stage?>(0).Should().Be(Stage.Failed);
        Text(TextColumn(), "read,write").Get<Rights?>(0).Should().Be(Rights.Read | Rights.Write);
        Text(TextColumn(), "").Get<Rights>(0).Should().Be(default(Rights));
        Text(Column(TypeCodes.Long), "128").ShouldRefuse<Stage>();
        Text(Column(TypeCodes.Long), "-1").ShouldRefuse<Rights>();
        Text(TextColumn(), "1").ShouldRefuse<Stage>();
        Text(TextColumn(), "").ShouldRefuse<Stage>();
        Text(TextColumn(), "failed,in_progress").ShouldRefuse<Stage>();
    }

    [TestMethod]
    public void Json_reads_as_deep_as_the_server_nests_it()
    {
        Row row = Text(Column(TypeCodes.Json), new string('[', 100) + new string(']', 100));

        row.Get<JsonElement>(0).ValueKind.Should().Be(JsonValueKind.Array);
        row.Get<JsonArray>(0).Count.Should().Be(1);
        row.ShouldRefuse<JsonObject>();
        Text(TextColumn(), "{").ShouldRefuse<JsonDocument>("*not JSON*");
    }

    [TestMethod]
    public void Bytes_that_are_not_text_are_an_error_rather_than_question_marks()
    {
        Binary(TextColumn(), [1, 0xFF]).ShouldRefuse<string>("*not valid utf8mb4*Byte[]*");
        Binary(Column(TypeCodes.VarString, collation: 1000), [1, 0x41],
            Context with { ResultCharacterSet = null }).ShouldRefuse<string>("*detectCustomCollations*");
    }

    [TestMethod]
    public void A_custom_collation_decodes_with_its_character_set()
    {
        var context = Context with { CustomCollations = new Dictionary<int, CharacterSet> { [1033] = CharacterSet.FromName("latin1")! } };

        Binary(Column(TypeCodes.VarString, collation: 1033), [1, 0x80], context)[0].Should().Be("€");
    }

    [TestMethod]
    public void An_unknown_type_code_reads_as_bytes() =>
        Binary(Column(200), [2, 1, 2])[0].Should().BeOfType<byte[]>().Which.Should().Equal(1, 2);

    [TestMethod]
    public void A_wall_time_that_names_no_single_moment_is_not_a_DateTimeOffset()
    {
        var berlin = Context with { SessionTimeZone = TimeZoneInfo.FindSystemTimeZoneById("Europe/Berlin") };

        Text(Column(TypeCodes.Timestamp), "2021-07-01 12:00:00", berlin).Get<DateTimeOffset>(0).Offset.Should().Be(TimeSpan.FromHours(2));
        Text(Column(TypeCodes.Timestamp), "2021-10-31 02:30:00", berlin).ShouldRefuse<DateTimeOffset>("*serverTimezone=UTC*");
        Text(Column(TypeCodes.DateTime), "2021-03-28 02:30:00", berlin).ShouldRefuse<DateTimeOffset>();
        Text(Column(TypeCodes.DateTime), "0001-01-01 00:00:00", berlin).ShouldRefuse<DateTimeOffset>();
        Text(Column(TypeCodes.Timestamp), "2021-07-01 12:00:00").ShouldRefuse<DateTimeOffset>("*serverTimezone*");
    }

    [TestMethod]
    public void MySqlDecimal_compares_by_value_and_refuses_other_spellings()
    {
        MySqlDecimal.Parse("+001.50").Should().Be((MySqlDecimal)1.5m);
        MySqlDecimal.Parse("1.50").GetHashCode().Should().Be(MySqlDecimal.Parse("1.5").GetHashCode());
        MySqlDecimal.Parse("-0.0").Should().Be(default(MySqlDecimal));
        MySqlDecimal.Parse("10").Should().NotBe(MySqlDecimal.Parse("1"));
        new[] { "", ".", "1e3", "1,5", "1.2.3", "1 OR 1", new string('9', 66) }.Should().OnlyContain(text => !TryParse(text));
    }

    private static bool TryParse(string text) => MySqlDecimal.TryParse(text, out _);
}
