using System.Reflection;
using System.Runtime.CompilerServices;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests;

/// <summary>Holds the layering that docs/architecture.md describes.</summary>
[TestClass, TestCategory("Unit")]
public sealed class ArchitectureTests
{
    // A name is a folder, or a file at the top level. Those on one line may use each other, unless a bar parts them.
    private static readonly string[] LayersFromTheBottom =
    [
        "ExecuteResult | ConnectionStatus | SessionLoss | MySqlHostHealth",
        "BatchOutcome BatchResult",
        "Errors",

        // The public API ties these into a cycle: MySqlOptions, QueryInterceptor, QueryContext, Sql, its values, MySqlOptions.
        "Configuration Values Statements MySqlOptions Sql Row Xid MySqlNotice MySqlNoticeKind "
            + "MySqlConnectionInfo MySqlHostState QueryContext QueryInterceptor ConnectionInterceptor",
        "Diagnostics",
        "Protocol | Transport",
        "Connections",
        "Pooling",
        "Routing ConnectionStateChange",
        "Execution IMySqlExecutor MySqlExecutor MySqlClient MySqlReadOnlyClient MySqlSession ProcedureResult ResultSet",
        "Data | Documents | Changes | ResumableExtensions",
        "Hosting | CommandWatchExtensions",
    ];

    private static readonly Lazy<SourceTypes> Types = new(() => new SourceTypes(typeof(MySqlClient).Assembly.Location, SourceFolder()));

    [TestMethod]
    public void Dependencies_point_one_way()
    {
        Dictionary<string, (int Rank, string Group)> places = [];
        foreach ((int rank, string layer) in LayersFromTheBottom.Index())
        {
            foreach (string group in layer.Split(" | "))
                Array.ForEach(group.Split(' '), name => places.Add(name, (rank, group)));
        }

        static string NameOf(string file) => Path.GetFileNameWithoutExtension(file.Split('/')[0]);
        Types.Value.Files.Select(NameOf).Distinct().Should().BeEquivalentTo(places.Keys, "each folder and top-level file needs a layer");

        IEnumerable<string> violations = Types.Value.Uses
            .Where(use => (places[NameOf(use.File)], places[NameOf(use.UsedFile)]) is var (from, to) && to != from && to.Rank >= from.Rank)
            .Select(use => $"{use.File} uses {use.UsedFile}");
        string.Join("; ", violations).Should().BeEmpty();
    }

    [TestMethod]
    public void Only_the_sessions_folder_touches_the_state_of_a_session()
    {
        string[] owners = ["SessionRules.cs", "CallQueue.cs", "SessionMover.cs", "SessionStatus.cs", "TransactionGuard.cs"];
        List<TypeUse> uses = [.. Types.Value.Uses.Where(use => owners.Contains(Path.GetFileName(use.UsedFile)))];

        uses.Should().NotBeEmpty().And.OnlyContain(use => use.File.StartsWith("Execution/Sessions/", StringComparison.Ordinal));
    }

    [TestMethod]
    public void The_rules_of_a_session_reach_no_connection() => Types.Value.Uses
        .Where(use => use.File == "Execution/Sessions/SessionRules.cs").Select(use => use.UsedFile).Should().NotBeEmpty()
        .And.NotContain(file => file == "Connections/Connection.cs" || file.StartsWith("Routing/", StringComparison.Ordinal));

    [TestMethod]
    public void Protocol_code_never_awaits() => typeof(MySqlClient).Assembly.GetTypes()
        .Where(type => type.Namespace?.StartsWith("Reactive.MySql.Protocol", StringComparison.Ordinal) == true && typeof(IAsyncStateMachine).IsAssignableFrom(type))
        .Should().BeEmpty();

    [TestMethod]
    public void Only_the_transport_names_the_socket_library() => Directory.GetFiles(SourceFolder(), "*.cs", SearchOption.AllDirectories)
        .Where(file => File.ReadAllText(file).Contains("Pipelines.Sockets.Unofficial", StringComparison.Ordinal))
        .Should().OnlyContain(file => Path.GetFileName(Path.GetDirectoryName(file)) == "Transport");

    [TestMethod]
    public void A_string_does_not_convert_to_Sql() =>
        typeof(Sql).GetMethods(BindingFlags.Public | BindingFlags.Static).Should().NotContain(method => method.Name.StartsWith("op_", StringComparison.Ordinal));

    private static string SourceFolder([CallerFilePath] string path = "") => Path.Combine(Path.GetDirectoryName(path), "..", "Reactive.MySql");
}
