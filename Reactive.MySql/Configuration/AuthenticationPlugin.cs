namespace Reactive.MySql;

/// <summary>
/// The client half of a classic-protocol login method. Set in <see cref="MySqlOptions"/>; one instance serves every login.
/// </summary>
public abstract class AuthenticationPlugin
{
    /// <summary>The name that the server asks for. It replaces a built-in plugin of the same name.</summary>
    public abstract string Name { get; }

    /// <summary>
    /// Whether it sends a secret unprotected. The driver then uses it only over TLS, a Unix socket or a link that
    /// <see cref="MySqlOptions.PrivateTransport"/> vouches for.
    /// </summary>
    public virtual bool RequiresSecureChannel => false;

    /// <summary>Answers one message of the server's.</summary>
    /// <param name="context">The login in progress.</param>
    /// <param name="challenge">The server's data; for the first step, its nonce.</param>
    /// <returns>The bytes to send, or null to wait for the server's next message.</returns>
    public abstract byte[]? Respond(AuthenticationContext context, ReadOnlySpan<byte> challenge);
}
