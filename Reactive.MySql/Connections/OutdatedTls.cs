using System.Security.Authentication;
using Microsoft.Extensions.Logging;
using Reactive.MySql.Protocol;

namespace Reactive.MySql.Connections;

/// <summary>
/// Handles a host whose server was built with yaSSL. That offers TLS, but nothing newer than 1.1, which today's systems refuse.
/// Going without it gives an impostor nothing: where TLS is only preferred, he could as well not offer it.
/// </summary>
internal sealed partial class OutdatedTls(MySqlOptions options, ILogger logger)
{
    private string? _serverVersion;

    /// <summary>The version of the server whose offer of TLS is passed over. An upgraded server is tried again.</summary>
    public string? ServerVersion => Volatile.Read(ref _serverVersion);

    /// <summary>Whether the options let a connection go on without TLS. Any option that shapes TLS shows that it is expected.</summary>
    public bool MayGoWithout =>
        options is { SslMode: MySqlSslMode.Preferred, SslCert: null, TlsVersions: SslProtocols.None, EnabledSslCipherSuites.Count: 0 };

    /// <summary>Whether this is a refused handshake, with a version from before yaSSL was dropped.</summary>
    public bool Explains(Exception error, ServerInfo server) =>
        options.Protocol == MySqlProtocol.Classic
        && error is MySqlException { Code: MySqlErrorCode.TlsError, InnerException: AuthenticationException }
        && server.MayHaveOutdatedTls;

    /// <summary>Later connections skip the attempt, because a server blocks a client that fails too many handshakes.</summary>
    public void PassOver(ServerInfo server, string host)
    {
        string? before = Interlocked.Exchange(ref _serverVersion, server.VersionText);
        if (before != server.VersionText)
            LogUnencrypted(logger, host, server.VersionText);
    }

    public static MySqlException WithRemedy(Exception error) => new(
        $"{error.Message} A server of this age may have nothing newer than TLS 1.1. "
        + "Upgrade it, or set sslMode=Disabled on a network you trust.",
        (int)MySqlErrorCode.TlsError, "08001", error.InnerException);

    [LoggerMessage(106, LogLevel.Warning,
        "The TLS of {Host} (server {ServerVersion}) is too old for this system, so connections to it are not encrypted. "
        + "Upgrade the server, or set sslMode=Required to refuse it")]
    private static partial void LogUnencrypted(ILogger logger, string host, string serverVersion);
}
