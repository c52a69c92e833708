namespace Reactive.MySql;

/// <summary>How a host is picked among equals.</summary>
public enum MySqlLoadBalanceStrategy
{
    /// <summary>At random.</summary>
    Random,

    /// <summary>The one that has answered fastest.</summary>
    BestResponseTime,

    /// <summary>The first of <see cref="MySqlOptions.ServerAffinityOrder"/> that is up.</summary>
    ServerAffinity,

    /// <summary>Each in turn.</summary>
    RoundRobin,

    /// <summary>The one with the fewest connections in use.</summary>
    LeastConnections,
}
