using Microsoft.Extensions.Logging.Abstractions;
using Reactive.MySql.Routing;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Routing;

/// <summary>
/// The disagreements that a real group shows for only a moment. A view lists members a, b and c: a capital is the primary, and a
/// question mark follows one that is unreachable. "-" is a host that is down, and "" one that has yet to answer.
/// </summary>
[TestClass, TestCategory("Unit")]
public sealed class GroupPolicyTests
{
    [TestMethod]
    [DataRow("A b c", "A b c", "A b c", "a", DisplayName = "All agree")]
    [DataRow("A b c", "B c", "B c", "b", DisplayName = "A thawed primary has been expelled")]
    [DataRow("A b c", "B c", "-", "b", DisplayName = "One witness is enough against it")]
    [DataRow("A b c", "", "", "", DisplayName = "It is not believed before the others answer")]
    [DataRow("A b c", "-", "-", "a", DisplayName = "It is believed when no other can be asked")]
    [DataRow("A b c", "A? b c", "A? b c", "", DisplayName = "The others have lost touch with it")]
    [DataRow("A b? c?", "-", "-", "", DisplayName = "It has lost the majority")]
    [DataRow("A", "B c", "B c", "", DisplayName = "Two halves each claim to be the group")]
    public async Task The_primary_is_the_one_that_no_member_with_a_majority_contradicts(string a, string b, string c, string primary)
    {
        await using HostSet hosts = Create();

        Tell(hosts, View("a", a), View("b", b), View("c", c));

        Writers(hosts).Should().Be(primary);

        static object View(string id, string members) => members is "" or "-" ? members : GroupPolicyTests.View(id, members);
    }

    [TestMethod]
    public async Task A_primary_gets_no_writes_until_it_has_applied_its_backlog()
    {
        await using HostSet hosts = Create();

        Tell(hosts, View("a", "A b c") with { IsWritable = false }, View("b", "A b c"), View("c", "A b c"));

        Writers(hosts).Should().BeEmpty();
    }

    [TestMethod]
    public async Task A_confirmed_primary_keeps_the_writes_while_the_links_to_the_secondaries_are_made_again()
    {
        await using HostSet hosts = Create();
        Tell(hosts, View("a", "A b c"), View("b", "A b c"), View("c", "A b c"));

        Tell(hosts, View("a", "A b c"), "", "");

        Writers(hosts).Should().Be("a");
    }

    [TestMethod]
    public async Task A_host_that_comes_back_in_another_group_is_ignored()
    {
        await using HostSet hosts = Create();
        Tell(hosts, View("a", "A b c"), View("b", "A b c"), View("c", "A b c"));

        Tell(hosts, View("a", "A") with { GroupName = "other" }, View("b", "b C"), View("c", "b C"));

        (Writers(hosts), hosts.Routes.Readers.Single().Host.Name).Should().Be(("c", "b"));
    }

    private static HostSet Create() => new(
        MySqlOptions.Parse("mysql://a,b,c?discoverTopology=true") with
        {
            TimeProvider = new TestClock(),
            StreamFactory = (_, _) => throw new InvalidOperationException("The policy does no I/O."),
        },
        NullLogger.Instance);

    private static string Writers(HostSet hosts) => string.Concat(hosts.Routes.Writers.Select(node => node.Host.Name));

    private static GroupView View(string id, string members) => new("group", id, IsWritable: true,
    [
        .. members.Split(' ').Select(member => new GroupMember(
            member[..1].ToLowerInvariant(), member[..1], 3306, member.EndsWith('?') ? "UNREACHABLE" : "ONLINE", char.IsUpper(member[0]))),
    ]);

    private static void Tell(HostSet hosts, params object[] answers)
    {
        lock (hosts.Gate)
        {
            foreach ((HostNode node, object answer) in hosts.Nodes.Zip(answers))
            {
                node.View = answer as GroupView;
                node.Health = answer switch { "" => MySqlHostHealth.Connecting, "-" => MySqlHostHealth.Down, _ => MySqlHostHealth.Up };
            }

            hosts.Start();
            hosts.Reroute();
        }
    }
}
