namespace Reactive.MySql.Data;

/// <summary>The login that a password callback is asked about.</summary>
public sealed class MySqlProvidePasswordContext
{
    internal MySqlProvidePasswordContext(MySqlHost host, MySqlOptions options) =>
        (Server, Port, UserId, Database) = (host.Socket ?? host.Name, host.Port, options.User, options.Database ?? "");

    /// <summary>The server's name or address.</summary>
    public string Server { get; }

    /// <summary>The server's port.</summary>
    public int Port { get; }

    /// <summary>The account.</summary>
    public string UserId { get; }

    /// <summary>The default database; empty if there is none.</summary>
    public string Database { get; }
}
