using Reactive.MySql.Tests.Changes;

namespace Reactive.MySql.Tests.Support;

[TestClass, TestCategory("Unit")]
public sealed class ServerRowsTests
{
    [TestMethod]
    public void Old_twins_are_added_only_on_request()
    {
        var rows = new OnTargetsAttribute(Target.Text, Target.MariaDb, Target.X);

        Show(rows, includesOld: false).Should().Equal("Text", "MariaDb", "X");
        Show(rows, includesOld: true).Should().Equal("Text", "MySql57Text", "MariaDb", "MariaDb1011", "X");
    }

    [TestMethod]
    public void A_server_must_have_every_feature_that_is_needed()
    {
        var rows = new OnSourcesAttribute(Source.MySql, Source.MariaDb) { Needs = Feature.Roles | Feature.TransactionVariables };

        Show(rows, includesOld: true).Should().Equal("MySql", "MariaDb");
    }

    [TestMethod]
    public void A_twin_gets_the_arguments_of_its_row() =>
        Show(new TargetRowAttribute(Target.Binary, "zlib", 2), includesOld: true).Should().Equal("Binary zlib 2", "MySql57 zlib 2");

    [TestMethod]
    public void Every_feature_is_tested_on_a_current_server() => Enum.GetValues<Feature>()
        .Should().OnlyContain(feature => ServerKind.MySql.Has(feature) || ServerKind.MariaDb.Has(feature));

    private static IEnumerable<string> Show(ServerRowsAttribute rows, bool includesOld) =>
        rows.ListRows(includesOld).Select(row => string.Join(' ', row.Arguments));
}
