using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Behaviour;

[TestClass]
public sealed class Rule08RightOrAnErrorTests
{
    [TestMethod, OnTargets]
    public async Task A_value_converts_when_it_fits_and_else_the_error_names_column_and_types(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync("small BIGINT, large BIGINT, half DECIMAL(2, 1), absent INT");
        await db.ExecuteAsync($"INSERT INTO {table} VALUES (255, 256, 0.5, NULL)");

        Row row = await db.Query($"SELECT * FROM {table}").SingleAsync();

        row.Get<byte>("small").Should().Be(255);
        row.Invoking(r => r.Get<byte>("large")).Should().Throw<InvalidCastException>().WithMessage("*large*BIGINT*byte*");
        row.Invoking(r => r.Get<int>("half")).Should().Throw<InvalidCastException>().WithMessage("*half*DECIMAL*int*");
        row.Invoking(r => r.Get<int>("absent")).Should().Throw<InvalidCastException>().WithMessage("*absent*NULL*");
    }

    [TestMethod, OnTargets]
    public async Task Excess_fraction_digits_round_but_never_to_zero_and_a_lossless_form_is_there(Target target)
    {
        const string Third = "0.666666666666666666666666666666", Tiny = "0.000000000000000000000000000001";
        await using var db = await target.ClientAsync();

        Row row = await db.Query(Sql.Raw($"SELECT {Third} AS third, {Tiny} AS tiny")).SingleAsync();

        row.Get<decimal>("third").Should().Be(0.6666666666666666666666666667m);
        row.Invoking(r => r.Get<decimal>("tiny")).Should().Throw<InvalidCastException>().WithMessage("*tiny*");
        (row.Get<MySqlDecimal>("third").ToString(), row.Get<MySqlDecimal>("tiny").ToString()).Should().Be((Third, Tiny));
    }

    [TestMethod, OnTargets]
    public async Task Bytes_stay_bytes_in_an_expression(Target target)
    {
        await using var db = await target.ClientAsync();
        byte[] bytes = [0xC3, 0xA9, 0xFF], letter = [0xC3, 0xA9];

        Row row = await db.Query($"SELECT {bytes}, CHAR_LENGTH({letter}), REVERSE({letter}), {letter} = {"É"u8.ToArray()}").SingleAsync();

        row[0].Should().BeOfType<byte[]>().Which.Should().Equal(bytes);
        row.Get<int>(1).Should().Be(2);
        row.Get<byte[]>(2).Should().Equal(0xA9, 0xC3);
        row.Get<bool>(3).Should().BeFalse();
    }
}
