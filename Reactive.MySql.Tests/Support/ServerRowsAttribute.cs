using System.Reflection;

namespace Reactive.MySql.Tests.Support;

/// <summary>Data rows that each run on a server. It keeps those whose server takes part in this run and has what the test needs.</summary>
public abstract class ServerRowsAttribute : Attribute, ITestDataSource
{
    /// <summary>What a server must have for the test to run on it.</summary>
    public Feature Needs { get; set; }

    public IEnumerable<object[]> GetData(MethodInfo methodInfo) => ListRows(TestServers.IncludesOld).Select(row => row.Arguments);

    // A filter on the name picks a server's rows by the target or source that they start with.
    public string GetDisplayName(MethodInfo methodInfo, object[] data) => $"{methodInfo.Name} ({string.Join(", ", data)})";

    internal IEnumerable<(ServerKind Server, object[] Arguments)> ListRows(bool includesOld) =>
        ListCandidates().Where(row => (includesOld || !row.Server.IsOld()) && row.Server.Has(Needs));

    private protected abstract IEnumerable<(ServerKind Server, object[] Arguments)> ListCandidates();
}
