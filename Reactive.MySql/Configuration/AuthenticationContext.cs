namespace Reactive.MySql;

/// <summary>One conversation between an <see cref="AuthenticationPlugin"/> and the server.</summary>
public sealed class AuthenticationContext
{
    internal AuthenticationContext(MySqlHost host, string user, byte[] password, bool isSecure) =>
        (Host, User, Password, IsSecure) = (host, user, password, isSecure);

    /// <summary>The host being logged in to.</summary>
    public MySqlHost Host { get; }

    /// <summary>The account's name.</summary>
    public string User { get; }

    /// <summary>The password of the factor being checked, in <c>passwordCharacterEncoding</c>.</summary>
    public ReadOnlyMemory<byte> Password { get; }

    /// <summary>Whether the channel is TLS or a Unix socket.</summary>
    public bool IsSecure { get; }

    /// <summary>How many messages the plugin has handled so far in this conversation.</summary>
    public int Step { get; internal set; }

    /// <summary>Where the plugin keeps its own state between steps.</summary>
    public object? State { get; set; }
}
