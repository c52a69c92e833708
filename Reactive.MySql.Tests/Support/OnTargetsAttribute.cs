namespace Reactive.MySql.Tests.Support;

/// <summary>Runs a test once for each of the given targets, or for all of them. <c>SERVERS=all</c> adds each one's old twin.</summary>
[AttributeUsage(AttributeTargets.Method, AllowMultiple = true)]
public sealed class OnTargetsAttribute(params Target[] targets) : ServerRowsAttribute
{
    public static IReadOnlyList<Target> All { get; } = [Target.Binary, Target.Text, Target.MariaDb, Target.MariaDbText, Target.X];

    public IReadOnlyList<Target> Targets { get; } = targets.Length > 0 ? targets : All;

    /// <summary>Protocols and products to leave out, with their old twins. For what a version lacks, set <c>Needs</c>.</summary>
    public Target[] Except { get; set; } = [];

    private protected override IEnumerable<(ServerKind Server, object[] Arguments)> ListCandidates() =>
        Targets.Except(Except).SelectMany(TargetExtensions.WithOldTwin).Select(target => (target.Kind(), new object[] { target }));
}
