namespace Reactive.MySql;

/// <summary>When a connection that returns to the pool is reset.</summary>
public enum MySqlConnectionReset
{
    /// <summary>Unless it is known to have run only plain statements.</summary>
    Auto,

    /// <summary>Every time.</summary>
    Always,
}
