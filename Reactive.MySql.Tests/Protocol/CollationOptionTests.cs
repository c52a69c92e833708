using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Protocol;

/// <summary>Collations whose names do not begin with their character set's.</summary>
[TestClass]
public sealed class CollationOptionTests
{
    [TestMethod]
    [TargetRow(Target.Binary, "utf8_general_ci", "utf8mb3_general_ci", Needs = Feature.Utf8mb3Name)]
    [TargetRow(Target.MariaDb, "UTF8_bin", "utf8mb3_bin")]
    [TargetRow(Target.MariaDb, "uca1400_ai_ci", "utf8mb4_uca1400_ai_ci")]
    public async Task The_connection_gets_it(Target target, string name, string fullName)
    {
        await using var db = await target.ClientAsync($"connectionCollation={name}");

        (await db.Query<(string, string)>($"SELECT @@collation_connection, {"é€"}").SingleAsync()).Should().Be((fullName, "é€"));
    }

    [TestMethod, OnTargets]
    public async Task A_character_that_utf8_lacks_is_an_error_and_never_a_question_mark(Target target)
    {
        await using var db = await target.ClientAsync("connectionCollation=utf8_general_ci");

        Exception error = await Assert.ThrowsAsync<Exception>(() => db.ScalarAsync<string>($"SELECT CONCAT({8m}, {"a😀"})"));

        error.Message.Should().Contain("utf8mb4");
    }
}
