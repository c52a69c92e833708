using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Json;
using CsCheck;
using Reactive.MySql.Values;
using static Reactive.MySql.Tests.Values.WireRows;

namespace Reactive.MySql.Tests.Values;

[TestClass, TestCategory("Unit")]
public class BoundValueTests
{
    [TestMethod]
    public void A_value_takes_24_bytes_and_comes_back_unchanged()
    {
        Unsafe.SizeOf<BoundValue>().Should().BeLessThanOrEqualTo(24);
        Gen.Select(Gen.Decimal, Gen.Guid, Gen.DateTimeOffset, Gen.ULong).Sample((number, guid, moment, large) =>
        {
            BoundValue.From(number).ToObject().Should().Be(number);
            BoundValue.From<Guid?>(guid).ToObject().Should().Be(guid);
            BoundValue.From<object>(moment).ToObject().Should().BeOfType<DateTimeOffset>().Which.Should().BeExactly(moment);
            BoundValue.From(large).ToObject().Should().Be(large);
        });
        BoundValue.From(Guid.Empty).IsNull.Should().BeFalse();
        BoundValue.From<int?>(null).IsNull.Should().BeTrue();
        BoundValue.From(DBNull.Value).IsNull.Should().BeTrue();
        BoundValue.From(new byte[] { 1, 2, 3 }.AsMemory(1)).ToObject().Should().BeEquivalentTo(new byte[] { 2, 3 });
    }

    [TestMethod]
    public void Literals_have_the_type_of_their_value()
    {
        Literal(-5).Should().Be("-5 ");
        Literal(0.5).Should().Be("0.5E0 ");
        Literal(1e300).Should().Be("1E+300 ");
        Literal(1.50m).Should().Be("1.50 ");
        Literal(new DateOnly(1, 2, 3)).Should().Be("DATE'0001-02-03' ");
        Literal(DateTime.MaxValue).Should().Be("TIMESTAMP'9999-12-31 23:59:59.999999' ");
        Literal(TimeSpan.FromMilliseconds(-500)).Should().Be("TIME'-00:00:00.500000' ");
        Literal(new byte[] { 0x27 }).Should().Be("_binary X'27' ");
        Literal("it's \"é\"").Should().Be("'it''s \"é\"' ");
        Literal("a\\").Should().Be("_utf8mb4 X'615C' ");
        Literal(FileShare.ReadWrite).Should().Be("'Read,Write' ");
        Literal<string?>(null).Should().Be("NULL ");
    }

    [TestMethod]
    public void A_literal_neither_joins_a_word_nor_starts_a_comment()
    {
        Literal(5, previous: 'T').Should().Be(" 5 ");
        Literal(5, previous: '-').Should().Be("5 ");
        Literal(5, previous: null).Should().Be("/**/5 ");
    }

    [TestMethod]
    public void Long_text_is_not_cut_inside_a_character()
    {
        string text = "x" + string.Concat(Enumerable.Repeat("😀", 20_000));

        RowBatch.FromValues(["v"], [[text]], Context)[0][0].Should().Be(text);
    }

    [TestMethod]
    public void Dates_and_times_read_back_cut_to_microseconds() =>
        Gen.Select(Gen.DateTime, Gen.Long[-30_203_999_999_999, 30_203_999_999_999]).Sample(
        (moment, ticks) =>
        {
            Row binary = RowBatch.FromValues(["a", "b"], [[moment, new TimeSpan(ticks)]], Context)[0];
            binary.As<(DateTime, TimeSpan)>().Should().Be((moment.AddTicks(-(moment.Ticks % 10)), new TimeSpan(ticks - (ticks % 10))));
            Text(Column(TypeCodes.DateTime), Literal(moment).Split('\'')[1])[0].Should().Be(binary[0]);
            Text(Column(TypeCodes.Time), Literal(new TimeSpan(ticks)).Split('\'')[1])[0].Should().Be(binary[1]);
        },
        iter: 500);

    [TestMethod]
    public void What_the_server_cannot_hold_is_refused_with_a_remedy()
    {
        var berlin = Context with { SessionTimeZone = TimeZoneInfo.FindSystemTimeZoneById("Europe/Berlin") };

        Refused(new Version(), "Cannot bind a Version. Pass *");
        Refused(new sbyte[1], "Cannot bind a SByte[]*");
        Refused((DayOfWeek)9, "*9 has none in DayOfWeek. Cast it*");
        Refused((FileShare)1024, "*Cast it*");
        Refused(TimeSpan.FromHours(839), "*838:59:59*");
        Refused(BigInteger.Pow(10, 65), "*65 digits*");
        Refused(default(JsonElement), "*undefined*");
        Refused(double.NaN, "*allowNanAndInf*");
        Refused("\uD83D", "*surrogate*");
        Refused("😀", "*utf8mb3 lacks*characterEncoding*", Context with { ClientCharacterSet = CharacterSet.FromName("utf8mb3")! });
        Refused(DateTimeOffset.UnixEpoch, "*serverTimezone*");
        Refused(new DateTimeOffset(2021, 10, 31, 0, 30, 0, TimeSpan.Zero), "*repeats*serverTimezone=UTC*", berlin);
        Refused(DateTimeOffset.MaxValue, "*years 1 to 9999*", berlin);
        Refused(DateTime.Now, "*DateTimeKind=Utc*", new(new MySqlOptions { DateTimeKind = DateTimeKind.Utc }));
    }

    private static void Refused(object value, string message, ValueContext? context = null)
    {
        FluentActions.Invoking(() => Literal(value, context)).Should().Throw<ArgumentException>().WithMessage(message);
        FluentActions.Invoking(() => BoundValue.From(value).ResolveEnum(asNumber: false).WriteBinary(new ArrayBufferWriter<byte>(), context ?? Context))
            .Should().Throw<ArgumentException>().WithMessage(message);
    }

    private static string Literal<T>(T value, ValueContext? context = null, char? previous = ' ')
    {
        var writer = new ArrayBufferWriter<byte>();
        BoundValue.From(value).ResolveEnum(asNumber: false).WriteLiteral(writer, context ?? Context, previous);
        return Encoding.UTF8.GetString(writer.WrittenSpan);
    }
}
