namespace Reactive.MySql.Routing;

/// <summary>What routing needs to know of a host beyond that it answers.</summary>
internal enum HostQuestion
{
    None,
    IsReadOnly,
    Group,
}

/// <summary>A host's answer to a <see cref="HostQuestion"/>.</summary>
internal sealed record HostReport(TimeSpan RoundTrip, bool? IsReadOnly = null, GroupView? View = null)
{
    /// <summary>Why it can be given no work although it answers.</summary>
    public MySqlConnectionException? Unfitness { get; init; }
}
