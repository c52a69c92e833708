namespace Reactive.MySql;

/// <summary>What a host does in replication.</summary>
public enum MySqlHostRole
{
    /// <summary>It takes writes.</summary>
    Source,

    /// <summary>It takes read-only work.</summary>
    Replica,
}
