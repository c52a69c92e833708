namespace Reactive.MySql;

/// <summary>How work is spread over several hosts.</summary>
public enum MySqlTopology
{
    /// <summary>The first host that is up takes all work.</summary>
    Failover,

    /// <summary>All hosts share the work.</summary>
    LoadBalance,

    /// <summary>Sources take writes, and replicas take read-only work.</summary>
    Replication,
}
