using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using Reactive.MySql.Protocol;
using Reactive.MySql.Protocol.Classic;
using Reactive.MySql.Protocol.X;
using Reactive.MySql.Transport;

namespace Reactive.MySql.Connections;

/// <summary>Opens connections to one host: link, login and session set-up, all within <c>connectTimeout</c>.</summary>
internal sealed partial class ConnectionFactory
{
    private readonly OutdatedTls _outdatedTls;
    private volatile bool _hasSeenPinning;

    public ConnectionFactory(MySqlHost host, MySqlOptions options)
    {
        (Host, Options) = (host, options);
        Logger = options.LoggerFactory?.CreateLogger("Reactive.MySql.Connection") ?? NullLogger.Instance;
        Killer = new Killer(this);
        _outdatedTls = new OutdatedTls(options, Logger);
    }

    public MySqlHost Host { get; }

    /// <summary>The options with this host's own settings applied.</summary>
    public MySqlOptions Options { get; }

    public ILogger Logger { get; }

    public Killer Killer { get; }

    private string HostName => Options.Paranoid ? "the server" : Host.ToString();

    /// <summary>A connection for the application's work, which its interceptors see.</summary>
    public async Task<Connection> OpenAsync(CancellationToken cancellationToken)
    {
        Connection connection;
        try
        {
            connection = await OpenAsync(Options.Database, address: null, cancellationToken).ConfigureAwait(false);
        }
        catch (MySqlException error) when (error.Code == MySqlErrorCode.UnknownDatabase && Options.CreateDatabaseIfNotExist)
        {
            await CreateDatabaseAsync(cancellationToken).ConfigureAwait(false);
            connection = await OpenAsync(Options.Database, address: null, cancellationToken).ConfigureAwait(false);
        }

        ConnectionEvents.Announce(connection);
        return connection;
    }

    /// <summary>A connection for the driver's own work, with no database selected.</summary>
    public Task<Connection> OpenSpareAsync(CancellationToken cancellationToken) => OpenSpareAsync(address: null, cancellationToken);

    /// <summary>The same, at one of the host's addresses.</summary>
    public Task<Connection> OpenSpareAsync(IPAddress? address, CancellationToken cancellationToken) =>
        OpenAsync(database: null, address, cancellationToken);

    private async Task<Connection> OpenAsync(string? database, IPAddress? address, CancellationToken cancellationToken)
    {
        using var deadline = new Deadline(Options.ConnectTimeout, Options.TimeProvider, cancellationToken);
        return await TryOpenAsync(database, address, deadline.Token, cancellationToken).ConfigureAwait(false)
            ?? await TryOpenAsync(database, address, deadline.Token, cancellationToken).ConfigureAwait(false)
            ?? throw TlsHandshake.Refusal(
                $"The TLS handshake failed with several old servers behind {HostName}. "
                + "Upgrade them, or set sslMode=Disabled on a network you trust.");
    }

    /// <returns>Null if the server's TLS proved too old or a proxy minded the set-up, so that the next attempt goes without.</returns>
    private async Task<Connection?> TryOpenAsync(
        string? database, IPAddress? address, CancellationToken deadline, CancellationToken cancellationToken)
    {
        WireProtocol? protocol = null;
        Link? link = null;
        Connection? connection = null;
        try
        {
            string? password = Options.PasswordProvider is { } provider
                ? await provider(Host, deadline).AsTask().WaitAsync(deadline).ConfigureAwait(false)
                : Options.Password;
            string? publicKey = Options.ServerRsaPublicKeyFile is { Length: > 0 } file ? PemText.Read(file) : null;
            string? idToken = Options is { Protocol: MySqlProtocol.Classic, IdTokenFile: { Length: > 0 } path }
                ? TokenFile.Read(path)
                : null;
            protocol = CreateProtocol();
            link = await Link.OpenAsync(Host, address, Options, deadline).ConfigureAwait(false);

            var login = new LoginRequest(Host, Options)
            {
                Password = password,
                Database = database,
                IsLocal = link.IsLocal,
                ServerPublicKey = publicKey,
                IdToken = idToken,
                VersionWithOutdatedTls = _outdatedTls.ServerVersion,
            };

            // Not every stream honours a token.
            using (deadline.UnsafeRegister(static state => ((Link)state!).Dispose(), link))
                await new LoginRunner(protocol, protocol.Login(login)).RunAsync(link, deadline).ConfigureAwait(false);

            protocol.State.Server = protocol.State.Server.At(Host) with { WantsMinimalSetup = Options.MinimalSetup || _hasSeenPinning };
            connection = new Connection(link, protocol, this);
            await SessionSetup.PrepareAsync(connection, deadline).ConfigureAwait(false);
            return connection;
        }
        catch (Exception error)
        {
            if (connection is null)
                protocol?.Dispose();
            connection?.Abort(null);
            link?.Dispose();
            cancellationToken.ThrowIfCancellationRequested();
            if (deadline.IsCancellationRequested)
                throw connection is null ? TimedOut(reached: link is not null) : SetUpTimedOut();
            if (error is MySqlException refusal && ProxyErrors.ShowsPinning(refusal)
                && protocol is { State.Server.WantsMinimalSetup: false })
            {
                _hasSeenPinning = true;
                LogPinning(Logger, HostName);
                return null;
            }

            if (link is not null && error is IOException or SocketException or ObjectDisposedException)
                throw LostDuringLogin(error);
            if (protocol is null || !_outdatedTls.Explains(error, protocol.State.Server))
                throw;
            if (!_outdatedTls.MayGoWithout)
                throw OutdatedTls.WithRemedy(error);

            _outdatedTls.PassOver(protocol.State.Server, HostName);
            return null;
        }
    }

    private WireProtocol CreateProtocol() => Options.Protocol == MySqlProtocol.X ? new XProtocol(Options) : new ClassicProtocol(Options);

    private async Task CreateDatabaseAsync(CancellationToken cancellationToken)
    {
        Connection spare = await OpenSpareAsync(cancellationToken).ConfigureAwait(false);
        try
        {
            await spare.RunAsync($"CREATE DATABASE IF NOT EXISTS {Sql.Name(Options.Database!)}", cancellationToken).ConfigureAwait(false);
        }
        finally
        {
            await spare.CloseAsync().ConfigureAwait(false);
        }
    }

    private MySqlConnectionException TimedOut(bool reached) => new(
        $"Could not {(reached ? "log in" : "connect")} to {HostName} "
        + $"within connectTimeout ({Options.ConnectTimeout.TotalMilliseconds:0} ms). "
        + (reached
            ? "It accepted the connection but did not answer: it may be frozen, or not be a MySQL server."
            : "Check the address and any firewall."),
        (int)MySqlErrorCode.CannotConnect, innerException: new TimeoutException());

    private MySqlConnectionException SetUpTimedOut() => new(
        $"The login to {HostName} succeeded, but the session's set-up was not answered within connectTimeout "
        + $"({Options.ConnectTimeout.TotalMilliseconds:0} ms). The server may be frozen. "
        + "If this happens each time, set pipelining=false, as Aurora 2 needs, or minimalSetup=true behind a proxy.",
        (int)MySqlErrorCode.CannotConnect, innerException: new TimeoutException());

    private MySqlConnectionException LostDuringLogin(Exception error)
    {
        string hint = Options.Protocol == MySqlProtocol.X
            ? " The X Plugin hangs up without a word when it has mysqlx_max_connections (100 by default): raise that, or lower maxPoolSize."
            : "";
        return Options.Paranoid
            ? new($"The connection was lost during the login.{hint}")
            : new($"The connection to {HostName} was lost during the login: {error.Message}{hint}", innerException: error);
    }

    [LoggerMessage(121, LogLevel.Warning,
        "A proxy at {Host} tied a new session to one host group, so connections to it now get a minimal set-up. "
        + "Set minimalSetup=true to have that from the start")]
    private static partial void LogPinning(ILogger logger, string host);
}
