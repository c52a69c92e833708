namespace Reactive.MySql.Protocol.Classic.Authentication;

/// <summary>Picks the plugin for each round of one login, and refuses those that are disabled or unsafe on this channel.</summary>
internal sealed class Authenticator(MySqlOptions options, LoginRequest login, bool isSecure)
{
    private readonly AuthenticationPlugin[] _plugins =
    [
        .. options.AuthenticationPlugins,
        new Sha2Password(caching: true, login.ServerPublicKey, options.AllowPublicKeyRetrieval),
        new NativePassword(),
        new Sha2Password(caching: false, login.ServerPublicKey, options.AllowPublicKeyRetrieval),
        new ClearPassword("mysql_clear_password"),
        new ClearPassword("dialog"),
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

    private byte[]? Begin(AuthenticationPlugin plugin, ReadOnlySpan<byte> data)
    {
        _current = (plugin, new AuthenticationContext(login.Host, options.User, login.PasswordBytes(_factor), isSecure));
        return Continue(data);
    }

    private bool IsDisabled(AuthenticationPlugin plugin) =>
        options.DisabledAuthenticationPlugins.Contains(plugin.Name, StringComparer.OrdinalIgnoreCase);

    private AuthenticationPlugin Require(string name)
    {
        AuthenticationPlugin plugin = Array.Find(_plugins, candidate => candidate.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
            ?? throw LoginRequest.Refusal(
                $"The login needs the authentication plugin '{name}', which is not built in. "
                + "Add one to MySqlOptions.AuthenticationPlugins, "
                + "or give the account caching_sha2_password or mysql_native_password.");
        if (IsDisabled(plugin))
            throw LoginRequest.Refusal($"The login needs the authentication plugin '{name}', which disabledAuthenticationPlugins forbids.");
        if (plugin.RequiresSecureChannel && !isSecure)
            throw LoginRequest.Refusal(
                $"The authentication plugin '{name}' would send the password in clear. Set sslMode=Required or use a Unix socket.");
        return plugin;
    }
}
