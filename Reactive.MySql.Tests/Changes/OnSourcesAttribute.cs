using System.Reflection;

namespace Reactive.MySql.Tests.Changes;

/// <summary>Runs a test once for each of the given sources, or for one of each kind of position.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class OnSourcesAttribute(params Source[] sources) : Attribute, ITestDataSource
{
    public IReadOnlyList<Source> Sources { get; } = sources.Length > 0 ? sources : [Source.MySql, Source.MySqlWithoutGtids, Source.MariaDb];

    public IEnumerable<object[]> GetData(MethodInfo methodInfo) => Sources.Select(source => new object[] { source });

    public string GetDisplayName(MethodInfo methodInfo, object[] data) => $"{methodInfo.Name} ({data[0]})";
}
