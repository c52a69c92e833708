namespace Reactive.MySql.Tests.Support;

/// <summary>A data row whose first argument is a target. <c>SERVERS=all</c> repeats it for the target's old twin.</summary>
[AttributeUsage(AttributeTargets.Method, AllowMultiple = true)]
public sealed class TargetRowAttribute(Target target, params object[] arguments) : ServerRowsAttribute
{
    public Target Target { get; } = target;

    public IReadOnlyList<object> Arguments { get; } = arguments;

    private protected override IEnumerable<(ServerKind Server, object[] Arguments)> ListCandidates() =>
        Target.WithOldTwin().Select(twin => (twin.Kind(), (object[])[twin, .. Arguments]));
}
