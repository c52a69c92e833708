namespace Reactive.MySql;

/// <summary>The values of the key <c>Load Balance</c>, which says how the servers of a connection string are used.</summary>
public enum MySqlLoadBalance
{
    /// <summary>The first server that is up.</summary>
    FailOver,

    /// <summary>Each server in turn.</summary>
    RoundRobin,

    /// <summary>Any server.</summary>
    Random,

    /// <summary>The server with the fewest connections in use.</summary>
    LeastConnections,
}
