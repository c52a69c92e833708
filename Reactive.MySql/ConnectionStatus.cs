namespace Reactive.MySql;

/// <summary>Where a client or a session stands with its server.</summary>
public enum ConnectionStatus
{
    /// <summary>Nothing has needed a connection yet.</summary>
    Disconnected,

    /// <summary>The first connection is being opened.</summary>
    Connecting,

    /// <summary>Connected to the preferred host.</summary>
    Connected,

    /// <summary>The connection was lost, and a new one is being sought.</summary>
    Reconnecting,

    /// <summary>Connected, to another host than the preferred one.</summary>
    FailedOver,

    /// <summary>No host could be reached.</summary>
    Unavailable,

    /// <summary>Disposed. No transition follows.</summary>
    Closed,
}
