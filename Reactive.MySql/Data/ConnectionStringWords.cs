namespace Reactive.MySql.Data;

/// <summary>The values of <see cref="MySqlConnectionStringBuilder.ConnectionProtocol"/>.</summary>
public enum MySqlConnectionProtocol
{
    /// <summary>TCP.</summary>
    Tcp,

    /// <summary>A Unix socket, whose path is the server.</summary>
    UnixSocket,

    /// <summary>A named pipe.</summary>
    Pipe,

    /// <summary>Another name for <see cref="Tcp"/>.</summary>
    Sockets = Tcp,

    /// <summary>Another name for <see cref="Tcp"/>.</summary>
    Socket = Tcp,

    /// <summary>Another name for <see cref="UnixSocket"/>.</summary>
    Unix = UnixSocket,

    /// <summary>Another name for <see cref="Pipe"/>.</summary>
    NamedPipe = Pipe,
}

/// <summary>The values of <see cref="MySqlConnectionStringBuilder.CertificateStoreLocation"/>.</summary>
public enum MySqlCertificateStoreLocation
{
    /// <summary>No store is used.</summary>
    None,

    /// <summary>The store of the user who runs the program.</summary>
    CurrentUser,

    /// <summary>The machine's store.</summary>
    LocalMachine,
}

/// <summary>The values of <see cref="MySqlConnectionStringBuilder.ServerRedirectionMode"/>. The driver follows no redirection.</summary>
public enum MySqlServerRedirectionMode
{
    /// <summary>A redirection is not wanted.</summary>
    Disabled,

    /// <summary>The connection may stay with the server that it reached, and does.</summary>
    Preferred,

    /// <summary>A redirection must be followed. This is refused.</summary>
    Required,
}

/// <summary>MySqlConnector's names for the values of <see cref="MySqlConnectionStringBuilder.DateTimeKind"/>.</summary>
public static class MySqlDateTimeKind
{
    /// <inheritdoc cref="DateTimeKind.Unspecified"/>
    public const DateTimeKind Unspecified = DateTimeKind.Unspecified;

    /// <inheritdoc cref="DateTimeKind.Utc"/>
    public const DateTimeKind Utc = DateTimeKind.Utc;

    /// <inheritdoc cref="DateTimeKind.Local"/>
    public const DateTimeKind Local = DateTimeKind.Local;
}
