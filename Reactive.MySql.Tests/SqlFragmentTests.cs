namespace Reactive.MySql.Tests;

[TestClass, TestCategory("Unit")]
public sealed class SqlFragmentTests
{
    [TestMethod]
    [DataRow(5, 2, 2)]
    [DataRow(2, 5, 2)]
    [DataRow(0, 5, 5)]
    [DataRow(0, 0, 0)]
    public void A_statement_has_the_shortest_timeout_and_all_attributes_of_its_fragments(int first, int second, int expected)
    {
        Sql a = Sql.Raw("a").WithTimeout(TimeSpan.FromSeconds(first)).WithAttribute("a", 1);
        Sql b = Sql.Raw("b").WithTimeout(TimeSpan.FromSeconds(second)).WithAttribute("b", "two");

        Sql whole = $"SELECT {a}, {b}, {a}";

        whole.Settings.Timeout.Should().Be(TimeSpan.FromSeconds(expected));
        whole.Settings.Attributes.Select(attribute => attribute.Key).Should().Equal("a", "b");
    }

    [TestMethod]
    public void Local_data_of_a_later_fragment_is_kept_and_two_are_refused()
    {
        Sql timed = Sql.Raw("LOAD").WithTimeout(TimeSpan.Zero), data = Sql.Raw("DATA").WithLocalData(Stream.Null);

        Sql.Join($" ", [timed, data]).Settings.LocalData.Should().NotBeNull();
        Assert.Throws<ArgumentException>(() => Sql.Join($" ", [data, data])).Message.Should().Contain("WithLocalData");
    }
}
