using System.Reflection;
using System.Runtime.InteropServices;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol;

/// <summary>What a login needs beyond the options, gathered beforehand because an exchange can do no I/O.</summary>
internal sealed class LoginRequest(MySqlHost host, MySqlOptions options)
{
    private static readonly string DriverVersion =
        typeof(LoginRequest).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()?.InformationalVersion.Split('+')[0] ?? "";

    public MySqlHost Host => host;

    public string? Password { private get; init; } = options.Password;

    public string? Database { get; init; } = options.Database;

    /// <summary>A Unix socket or local pipe, which needs no TLS to be private.</summary>
    public bool IsLocal { get; init; }

    /// <summary>The PEM text of <c>serverRSAPublicKeyFile</c>.</summary>
    public string? ServerPublicKey { get; init; }

    /// <summary>The content of <c>idTokenFile</c>.</summary>
    public string? IdToken { get; init; }

    /// <summary>The version of a server whose offer of TLS is known to be of no use.</summary>
    public string? VersionWithOutdatedTls { get; init; }

    /// <summary>Whether to start TLS, given the server's offer. Throws if it is required and not offered.</summary>
    public bool ChooseTls(bool offered) => options.SslMode switch
    {
        MySqlSslMode.Disabled => false,
        MySqlSslMode.Preferred => offered && !(IsLocal && options.SslCert is null),
        _ => offered ? true : throw new MySqlException(
            $"The server does not offer TLS, which sslMode={options.SslMode} requires. "
            + "Turn TLS on at the server, or set sslMode=Disabled on a network you trust.",
            (int)MySqlErrorCode.TlsError),
    };

    /// <summary>The password of a factor, counted from one.</summary>
    public byte[] PasswordBytes(int factor = 1)
    {
        string? password = factor switch { 1 => Password, 2 => options.Password2, _ => options.Password3 };
        if (password is null && factor > 1)
            throw Refusal($"The account needs authentication factor {factor}. Set password{factor}.");

        CharacterSet characterSet = CharacterSetOptions.Resolve("passwordCharacterEncoding", options.PasswordCharacterEncoding)
            ?? CharacterSet.Utf8mb4;
        try
        {
            return characterSet.Encoding.GetBytes(password ?? "");
        }
        catch (ArgumentException)
        {
            // The encoder's own message would show a character of the password.
            throw Refusal($"The password has a character that {characterSet.Name} lacks. Change passwordCharacterEncoding.");
        }
    }

    /// <summary>The attributes for performance_schema.session_connect_attrs.</summary>
    public IReadOnlyDictionary<string, string> Attributes()
    {
        Dictionary<string, string> attributes = [];
        if (options.ConnectionAttributes is null)
            return attributes;

        attributes["_client_name"] = "Reactive.MySql";
        if (!options.Paranoid)
        {
            attributes["_client_version"] = DriverVersion;
            attributes["_runtime_version"] = RuntimeInformation.FrameworkDescription;
            attributes["_pid"] = $"{Environment.ProcessId}";
        }

        if (options.ApplicationName is { Length: > 0 } name)
            attributes["program_name"] = name;
        foreach ((string key, string value) in options.ConnectionAttributes)
            attributes[key] = value;
        return attributes;
    }

    public static MySqlLoginException Refusal(string message) => new(message, (int)MySqlErrorCode.AuthenticationPluginError);
}
