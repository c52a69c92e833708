namespace Reactive.MySql.Tests.Support;

/// <summary>Runs a test only under <c>SERVERS=all</c>. Give it the category AllServers too, by which <c>.ci/run</c> picks it.</summary>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Method)]
public sealed class OnAllServersAttribute() : ConditionBaseAttribute(ConditionMode.Include)
{
    public override bool IsConditionMet => TestServers.IncludesOld;

    public override string GroupName => nameof(OnAllServersAttribute);
}
