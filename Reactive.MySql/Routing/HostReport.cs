namespace Reactive.MySql.Routing;

/// <summary>What routing needs to know of a host beyond that it answers.</summary>
internal enum HostQuestion
{
    None,
    IsReadOnly,

    /// <summary>Whether the server that the host's name leads to now is read-only, which takes a new login.</summary>
    IsEndpointReadOnly,
    Group,
}

/// <summary>A host's answer to a <see cref="HostQuestion"/>.</summary>
internal sealed record HostReport(TimeSpan RoundTrip, bool? IsReadOnly = null, GroupView? View = null)
{
    public AuroraView? Aurora { get; init; }

    /// <summary>Why it can be given no work although it answers.</summary>
    public MySqlConnectionException? Unfitness { get; init; }
}
