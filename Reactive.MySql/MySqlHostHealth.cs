namespace Reactive.MySql;

/// <summary>Whether a host answers.</summary>
public enum MySqlHostHealth
{
    /// <summary>Nothing has needed it yet.</summary>
    Unknown,

    /// <summary>It is being tried, for the first time or after its last connection was lost.</summary>
    Connecting,

    /// <summary>It answers.</summary>
    Up,

    /// <summary>It refuses connections or is silent, and is probed in the background.</summary>
    Down,
}
