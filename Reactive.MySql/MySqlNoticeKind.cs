namespace Reactive.MySql;

/// <summary>What a <see cref="MySqlNotice"/> is about.</summary>
public enum MySqlNoticeKind
{
    /// <summary>A statement raised a note or a warning.</summary>
    Warning,

    /// <summary>The server is shutting down, and closes the connection.</summary>
    Shutdown,

    /// <summary>The connection was idle for too long, and the server closes it.</summary>
    IdleTimeout,

    /// <summary>The connection was killed.</summary>
    Killed,

    /// <summary>The server can no longer reach a majority of its replication group.</summary>
    GroupQuorumLost,

    /// <summary>A member joined or left the replication group.</summary>
    GroupViewChanged,

    /// <summary>A member of the replication group became a primary or a secondary.</summary>
    GroupRoleChanged,

    /// <summary>A member of the replication group changed its state, as from RECOVERING to ONLINE.</summary>
    GroupStateChanged,
}
