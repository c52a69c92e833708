using Reactive.MySql.Sandbox.Installation;
using Reactive.MySql.Sandbox.Processes;

namespace Reactive.MySql.Sandbox;

/// <summary>MySQL Router with one static route for each protocol. It passes TLS through and knows nothing of roles.</summary>
public sealed class SandboxRouter : IAsyncDisposable
{
    private readonly Enclosure _enclosure;

    private SandboxRouter(Enclosure enclosure) => (_enclosure, Port, XPort) = (enclosure, enclosure.ReservePort(), enclosure.ReservePort());

    public int Port { get; }

    public int XPort { get; }

    public string Url => SandboxServer.UrlFor("mysql", Port);

    public string XUrl => SandboxServer.UrlFor("mysqlx", XPort);

    /// <summary>Routes to MySQL servers, by Router's <c>routing_strategy</c>: first-available, next-available or round-robin.</summary>
    public static async Task<SandboxRouter> StartAsync(
        IReadOnlyList<SandboxServer> destinations, string strategy = "first-available", CancellationToken cancellationToken = default)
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
                [io]
                threads=1
                {Route("classic", router.Port, destinations.Select(server => server.Port))}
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

    public ValueTask DisposeAsync() => _enclosure.DisposeAsync();
}
