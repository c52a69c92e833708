using System.Reflection;

namespace Reactive.MySql.Tests.Support;

/// <summary>Runs a test once for each of the given targets, or for all of them.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class OnTargetsAttribute(params Target[] targets) : Attribute, ITestDataSource
{
    public static IReadOnlyList<Target> All { get; } = [Target.Binary, Target.Text, Target.MariaDb, Target.MariaDbText, Target.X];

    public IReadOnlyList<Target> Targets { get; } = targets.Length > 0 ? targets : All;

    /// <summary>Targets to leave out, for what they cannot do.</summary>
    public Target[] Except { get; set; } = [];

    public IEnumerable<object[]> GetData(MethodInfo methodInfo) => Targets.Except(Except).Select(target => new object[] { target });

    public string GetDisplayName(MethodInfo methodInfo, object[] data) => $"{methodInfo.Name} ({data[0]})";
}
