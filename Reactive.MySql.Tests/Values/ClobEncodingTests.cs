using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Values;

[TestClass]
public sealed class ClobEncodingTests
{
    [TestMethod, OnTargets(Target.Binary, Target.MariaDbText)]
    public async Task ClobCharacterEncoding_decodes_TEXT_that_the_server_does_not_convert_and_nothing_else(Target target)
    {
        await using var raw = await ValueSession.OpenAsync(target, "clobCharacterEncoding=Cp1251&characterSetResults=null");
        await using var converted = await ValueSession.OpenAsync(target, "clobCharacterEncoding=Cp1251");

        (await raw.StoreAsync("TEXT CHARACTER SET latin1", "X'E6'"))[0].Should().Be("ж");
        (await raw.StoreAsync("VARCHAR(1) CHARACTER SET latin1", "X'E6'"))[0].Should().Be("æ");
        (await converted.StoreAsync("TEXT CHARACTER SET latin1", "X'E6'"))[0].Should().Be("æ");
    }
}
