using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Values;

[TestClass]
public class ValueOptionTests
{
    [TestMethod]
    [OnTargets]
    public async Task Each_option_changes_what_an_untyped_read_gives(Target target)
    {
        await using var plain = await ValueSession.OpenAsync(target);
        await Check("tinyInt1isBit=false", "TINYINT(1)", "1", true, (sbyte)1);
        await Check("yearIsDateType=true", "YEAR", "2024", 2024, new DateTime(2024, 1, 1));
        await Check("padCharsWithSpace=true", "CHAR(4) CHARACTER SET utf8mb4", "'a😀'", "a😀", "a😀  ");
        await Check("blobsAreStrings=true", "BLOB", "X'C3A9'", new byte[] { 0xC3, 0xA9 }, "é");
        await Check("blobsAreStrings=true&clobCharacterEncoding=Cp1251", "BLOB", "X'E6'", new byte[] { 0xE6 }, "ж");
        await Check(
            "guidFormat=Char36", "CHAR(36) CHARACTER SET utf8mb4", $"'{Guid.AllBitsSet}'", Guid.AllBitsSet.ToString(), Guid.AllBitsSet);

        async Task Check(string options, string type, string literal, object without, object with)
        {
            await using var db = await ValueSession.OpenAsync(target, options);
            (await plain.StoreAsync(type, literal))[0].Should().BeOfType(without.GetType()).And.BeEquivalentTo(without);
            (await db.StoreAsync(type, literal))[0].Should().Be(with, options);
        }
    }

    [TestMethod]
    [OnTargets]
    public async Task Options_that_are_off_by_default_take_effect(Target target)
    {
        await using var plain = await ValueSession.OpenAsync(target);
        await using var db = await ValueSession.OpenAsync(
            target,
            "transformedBitIsBoolean=true&emptyStringsConvertToZero=true&functionsNeverReturnBlobs=true&sendFractionalSeconds=false");

        (await plain.StoreAsync("BOOL", "1")).Columns[0].Type.Should().Be(MySqlType.TinyInt);
        (await db.StoreAsync("BOOL", "1")).Columns[0].Type.Should().Be(MySqlType.Boolean);

        (await plain.RowAsync("SELECT ''")).ShouldRefuse<int>("*emptyStringsConvertToZero*");
        (await db.RowAsync("SELECT '', ''")).As<(int, decimal)>().Should().Be((0, 0));

        (await plain.RowAsync("SELECT UNHEX('41')"))[0].Should().BeOfType<byte[]>();
        (await db.RowAsync("SELECT UNHEX('41')"))[0].Should().Be("A");
        (await db.StoreAsync("BLOB", "'A'"))[0].Should().BeOfType<byte[]>();

        (await db.StoreAsync("DATETIME(3)", "?", new DateTime(2024, 1, 1, 0, 0, 1, 999)))[0].Should().Be(new DateTime(2024, 1, 1, 0, 0, 1));
        (await db.StoreAsync("TIME(3)", "?", TimeSpan.FromMilliseconds(-1999)))[0].Should().Be(TimeSpan.FromSeconds(-1));
    }

    [TestMethod]
    [OnTargets]
    public async Task ZeroDateTimeBehavior_applies_to_the_zero_date_alone(Target target)
    {
        foreach (
            (string behavior, DateTime? expected) in new (string, DateTime?)[] { ("convertToNull", null), ("ROUND", DateTime.MinValue) })
        {
            await using var db = await ValueSession.OpenAsync(target, $"zeroDateTimeBehavior={behavior}");
            await db.ExecuteAsync("SET sql_mode = ''");

            Row row = await db.StoreAsync("DATETIME", "'0000-00-00 00:00:00'");
            (row.Get<DateTime?>(0), row.IsNull(0)).Should().Be((expected, expected is null));
            (await db.StoreAsync("DATE", "'2020-00-15'")).ShouldRefuse<DateTime?>();
        }
    }

    [TestMethod]
    [OnTargets(Except = [Target.MariaDb, Target.MariaDbText], Needs = Feature.UuidToBin)]
    public async Task GuidFormat_stores_what_the_servers_functions_do(Target target)
    {
        var guid = new Guid("00112233-4455-6677-8899-aabbccddeeff");
        (string Format, string Type, string Stored)[] formats =
        [
            ("Char36", "CHAR(36)", $"'{guid}'"),
            ("Char32", "CHAR(32)", $"'{guid:N}'"),
            ("Binary16", "BINARY(16)", $"UUID_TO_BIN('{guid}')"),
            ("TimeSwapBinary16", "BINARY(16)", $"UUID_TO_BIN('{guid}', 1)"),
            ("LittleEndianBinary16", "BINARY(16)", $"X'{Convert.ToHexString(guid.ToByteArray())}'"),
        ];
        foreach ((string format, string type, string stored) in formats)
        {
            await using var db = await ValueSession.OpenAsync(target, $"guidFormat={format}");
            (await db.StoreAsync(type, "?", guid))[0].Should().Be(guid, format);
            (await db.RowAsync($"SELECT v = {stored} FROM t")).Get<bool>(0).Should().BeTrue(format);
        }
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task AllowNanAndInf_leaves_the_verdict_to_the_server(Target target)
    {
        await using var plain = await ValueSession.OpenAsync(target);
        await using var db = await ValueSession.OpenAsync(target, "allowNanAndInf=true");

        await plain.Awaiting(d => d.StoreAsync("DOUBLE", "?", double.PositiveInfinity)).Should().ThrowAsync<ArgumentException>();
        await db.Awaiting(d => d.StoreAsync("DOUBLE", "?", double.PositiveInfinity)).Should().ThrowAsync<MySqlException>();
        (await plain.RowAsync("SELECT 1")).Get<int>(0).Should().Be(1);
    }
}
