using Reactive.MySql.Sandbox.Installation;
using Reactive.MySql.Sandbox.Processes;

namespace Reactive.MySql.Sandbox;

/// <summary>MySQL Router with one static route for each protocol. It knows nothing of roles.</summary>
public sealed class SandboxRouter : IAsyncDisposable
{
    private readonly Enclosure _enclosure;

    private SandboxRouter(Enclosure enclosure) => (_enclosure, Port, XPort) = (enclosure, enclosure.ReservePort(), enclosure.ReservePort());

    public int Port { get; }

    public int XPort { get; }

    public string Url => SandboxServer.UrlFor("mysql", Port);

    public string XUrl => SandboxServer.UrlFor("mysqlx", XPort);

    /// <summary>Routes to MySQL servers, by Router's <c>routing_strategy</c>: first-available, next-available or round-robin.</summary>
    public static Task<SandboxRouter> StartAsync(
        IReadOnlyList<SandboxServer> destinations, string strategy = "first-available", CancellationToken cancellationToken = default) =>
        StartAsync(destinations, strategy, shares: false, cancellationToken);

    /// <summary>Ends TLS itself, and lends a classic session's connection to other clients as soon as that session is idle.</summary>
    public static Task<SandboxRouter> StartSharingAsync(SandboxServer destination, CancellationToken cancellationToken = default) =>
        StartAsync([destination], "first-available", shares: true, cancellationToken);

    public ValueTask DisposeAsync() => _enclosure.DisposeAsync();

    private static async Task<SandboxRouter> StartAsync(
        IReadOnlyList<SandboxServer> destinations, string strategy, bool shares, CancellationToken cancellationToken)
    {
        ArgumentOutOfRangeException.ThrowIfZero(destinations.Count);
        var programs = await Software.RouterAsync(destinations[0].Options.Progress, cancellationToken);
        return await Enclosure.OpenAsync("MySQL Router", async enclosure =>
        {
            var router = new SandboxRouter(enclosure);
            string configuration = Path.Combine(enclosure.Folder, "router.conf");
            File.WriteAllText(configuration, $"""
                [DEFAULT]
                {(programs.LibraryFolder is null ? "" : $"plugin_folder={programs.Prefix}/lib/mysqlrouter/plugin")}
                logging_folder=
                runtime_folder={enclosure.Folder}
                data_folder={enclosure.Folder}
                {(shares ? WriteSharingDefaults(enclosure.Folder) : "")}
                [io]
                threads=1
                {Route("classic", router.Port, destinations.Select(server => server.Port))}
                {(shares ? "connection_sharing=1\nconnection_sharing_delay=0.001" : "")}
                {Route("x", router.XPort, destinations.Select(server => server.XPort))}

                """);
            await enclosure.StartAsync(
                programs.Program("mysqlrouter").With("--config", configuration),
                async token => await Loopback.AcceptsAsync(router.Port, token) && await Loopback.AcceptsAsync(router.XPort, token),
                cancellationToken);
            return router;
        });

        // Router counts a cut login as a connect error, and by default bans the client after 100.
        string Route(string protocol, int port, IEnumerable<int> targets) => $"""
            [routing:{protocol}]
            protocol={protocol}
            bind_address=127.0.0.1
            bind_port={port}
            destinations={string.Join(',', targets.Select(target => $"127.0.0.1:{target}"))}
            routing_strategy={strategy}
            max_connect_errors=1000000
            """;
    }

    private static string WriteSharingDefaults(string folder)
    {
        using var authority = new SandboxCertificateAuthority();
        SandboxCertificate certificate = authority.Issue("Sandbox router");
        File.WriteAllText(Path.Combine(folder, "cert.pem"), certificate.CertificatePem);
        File.WriteAllText(Path.Combine(folder, "key.pem"), certificate.KeyPem);
        return $"""
            client_ssl_cert={folder}/cert.pem
            client_ssl_key={folder}/key.pem
            client_ssl_mode=PREFERRED
            server_ssl_mode=PREFERRED
            [connection_pool]
            max_idle_server_connections=16
            """;
    }
}
