namespace Reactive.MySql.Data;

/// <summary>How a <see cref="MySqlBulkLoader"/> shares a table that has only table locks, such as one of MyISAM.</summary>
public enum MySqlBulkLoaderPriority
{
    /// <summary>The server's default.</summary>
    None,

    /// <summary>The load waits until nobody reads the table.</summary>
    Low,

    /// <summary>Others may read the table during the load.</summary>
    Concurrent,
}
