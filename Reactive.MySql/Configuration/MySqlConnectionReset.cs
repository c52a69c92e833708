namespace Reactive.MySql;

/// <summary>When a connection that returns to the pool is reset.</summary>
public enum MySqlConnectionReset
{
    /// <summary>Unless it is known to have run only plain statements.</summary>
    Auto,

    /// <summary>Every time.</summary>
    Always,

    /// <summary>
    /// Only if it is in a transaction, or has changed its database, isolation level, access mode or autocommit mode. Otherwise the next
    /// borrower finds its variables, temporary tables and locks.
    /// </summary>
    Never,
}
