using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;

namespace Reactive.MySql.Tests;

/// <summary>Holds the layering that docs/architecture.md describes.</summary>
[TestClass]
public sealed class ArchitectureTests
{
    private static readonly string[][] LayersFromTheBottom =
    [
        ["Configuration"], ["Values"], ["Statements"], ["Diagnostics"], ["Protocol", "Transport"], ["Connections"], ["Pooling"], ["Routing"],
        ["Execution"], ["Data", "Documents", "Changes"], ["Hosting"],
    ];

    private static readonly string[] ClientTypes = ["MySqlClient", "MySqlReadOnlyClient", "MySqlSession", "MySqlExecutor", "SessionTransaction"];

    [TestMethod]
    public void Dependencies_point_one_way()
    {
        List<string> violations = [];
        foreach (string folder in Directory.GetDirectories(SourceFolder()).Where(path => Path.GetFileName(path) is not ("bin" or "obj")))
        {
            string name = Path.GetFileName(folder);
            LayerOf(name).Should().NotBe(-1, $"the folder {name} needs a place among the layers");
            foreach (string file in Directory.GetFiles(folder, "*.cs", SearchOption.AllDirectories))
            {
                string code = Regex.Replace(File.ReadAllText(file), """//.*|"(?:[^"\\\n]|\\.)*"|nameof\(\w+\)|ThrowIf\(.*""", "");
                IEnumerable<string> used = Regex.Matches(code, @"Reactive\.MySql\.(\w+)").Select(match => match.Groups[1].Value)
                    .Concat(ClientTypes.Where(type => Regex.IsMatch(code, $@"\b{type}\b")).Select(_ => "Execution"));
                violations.AddRange(used.Where(other => LayerOf(other) > LayerOf(name)).Select(other => $"{Path.GetFileName(file)} uses {other}"));
            }
        }

        violations.Should().BeEmpty();
    }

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

    private static int LayerOf(string folder) => Array.FindIndex(LayersFromTheBottom, layer => layer.Contains(folder));

    private static string SourceFolder([CallerFilePath] string path = "") => Path.Combine(Path.GetDirectoryName(path), "..", "Reactive.MySql");
}
