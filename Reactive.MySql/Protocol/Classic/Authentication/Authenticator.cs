using System.Text;

namespace Reactive.MySql.Protocol.Classic.Authentication;

/// <summary>Picks the plugin for each round of one login, and refuses those that are disabled or unsafe on this channel.</summary>
internal sealed class Authenticator(MySqlOptions options, LoginRequest login, bool isSecure)
{
    private readonly AuthenticationPlugin[] _plugins =
    [
        .. options.AuthenticationPlugins,
        new Sha2Password(caching: true, login.ServerPublicKey, MayAskForKey(options)),
        new NativePassword(),
        new Sha2Password(caching: false, login.ServerPublicKey, MayAskForKey(options)),
        new ClearPassword("mysql_clear_password"),
        new ClearPassword("dialog"),
        new Ed25519Password(),
        new ParsecPassword(),
        new OpenIdConnect(),
    ];

    private (AuthenticationPlugin Plugin, AuthenticationContext Context)? _current;
    private int _factor = 1;

    /// <summary>The first guess. If the account uses another plugin, the server asks to switch.</summary>
    public (string Plugin, byte[] Response) Start(Greeting greeting)
    {
        // A clear password is never volunteered on the strength of a greeting, which arrives before TLS.
        AuthenticationPlugin plugin = options.DefaultAuthenticationPlugin is { Length: > 0 } chosen
            ? Require(chosen)
            : _plugins.Where(candidate => !IsDisabled(candidate) && !candidate.RequiresSecureChannel)
                .OrderByDescending(candidate => candidate.Name == (greeting.Plugin ?? NativePassword.PluginName))
                .FirstOrDefault() ?? throw LoginRequest.Refusal(
                    "disabledAuthenticationPlugins leaves no plugin to start the login with. Set defaultAuthenticationPlugin.");
        return (plugin.Name, Begin(plugin, greeting.Nonce) ?? []);
    }

    public byte[]? Switch(string name, ReadOnlySpan<byte> data, bool startsFactor)
    {
        if (startsFactor && ++_factor > 3)
            throw new MySqlProtocolException("The server asked for more than three authentication factors.");
        return Begin(Require(name), data);
    }

    public byte[]? Continue(ReadOnlySpan<byte> data)
    {
        (AuthenticationPlugin plugin, AuthenticationContext context) = _current!.Value;
        byte[]? response = plugin.Respond(context, data);
        context.Step++;
        return response;
    }

    // The server cannot see a tunnel, and so still wants the password under its key. Nobody on a private link can swap that key.
    private static bool MayAskForKey(MySqlOptions options) => options.AllowPublicKeyRetrieval || options.PrivateTransport;

    private byte[]? Begin(AuthenticationPlugin plugin, ReadOnlySpan<byte> data)
    {
        byte[] secret = plugin.Name == OpenIdConnect.PluginName && login.IdToken is { } token
            ? Encoding.UTF8.GetBytes(token)
            : login.PasswordBytes(_factor);
        _current = (plugin, new AuthenticationContext(login.Host, options.User, secret, isSecure));
        return Continue(data);
    }

    private bool IsDisabled(AuthenticationPlugin plugin) =>
        options.DisabledAuthenticationPlugins.Any(name => IsCalled(plugin, name));

    // MariaDB's SQL says ed25519 for the plugin that its protocol calls client_ed25519.
    private static bool IsCalled(AuthenticationPlugin plugin, string name) =>
        plugin.Name.Equals(name, StringComparison.OrdinalIgnoreCase)
            || plugin.Name.Equals($"client_{name}", StringComparison.OrdinalIgnoreCase);

    private AuthenticationPlugin Require(string name)
    {
        AuthenticationPlugin plugin = Array.Find(_plugins, candidate => IsCalled(candidate, name))
            ?? throw LoginRequest.Refusal(
                $"The login needs the authentication plugin '{name}', which is not built in. "
                + "Add one to MySqlOptions.AuthenticationPlugins, "
                + "or give the account caching_sha2_password or mysql_native_password.");
        if (IsDisabled(plugin))
            throw LoginRequest.Refusal($"The login needs the authentication plugin '{name}', which disabledAuthenticationPlugins forbids.");
        if (plugin.RequiresSecureChannel && !isSecure && !options.PrivateTransport)
        {
            throw LoginRequest.Refusal(
                $"The authentication plugin '{name}' would send the password in clear. Set sslMode=Required or use a Unix socket. "
                + "If a tunnel such as the Cloud SQL Auth Proxy already encrypts the link, set privateTransport=true.");
        }

        return plugin;
    }
}
