namespace Reactive.MySql.Data;

/// <summary>Runs whenever a data source's connection has been opened. If it throws, the connection is closed and Open fails.</summary>
public delegate ValueTask MySqlConnectionOpenedCallback(MySqlConnectionOpenedContext context, CancellationToken cancellationToken);

/// <summary>What has happened to a connection's session since the callback last saw it.</summary>
[Flags]
public enum MySqlConnectionOpenedConditions
{
    /// <summary>Nothing: the session is as the callback left it.</summary>
    None = 0,

    /// <summary>The callback has not seen this session before.</summary>
    New = 1,

    /// <summary>The session was reset, and has lost its variables.</summary>
    Reset = 2,
}

/// <summary>What a <see cref="MySqlConnectionOpenedCallback"/> is given.</summary>
public sealed class MySqlConnectionOpenedContext
{
    internal MySqlConnectionOpenedContext(MySqlConnection connection, MySqlConnectionOpenedConditions conditions) =>
        (Connection, Conditions) = (connection, conditions);

    /// <summary>The open connection.</summary>
    public MySqlConnection Connection { get; }

    /// <summary>Whether its session needs to be set up.</summary>
    public MySqlConnectionOpenedConditions Conditions { get; }
}
