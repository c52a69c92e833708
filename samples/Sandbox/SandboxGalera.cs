using Reactive.MySql.Sandbox.Installation;
using Reactive.MySql.Sandbox.Processes;
using Reactive.MySql.Sandbox.Servers;

namespace Reactive.MySql.Sandbox;

/// <summary>Three MariaDB servers in a Galera cluster, all on 127.0.0.1. It needs Debian.</summary>
/// <remarks>A node that has missed writes cannot rejoin, since no state is ever transferred.</remarks>
public sealed class SandboxGalera : IAsyncDisposable
{
    private const int Size = 3;

    private readonly List<SandboxServer> _nodes = [];
    private readonly List<Enclosure> _homes = [];
    private readonly List<PortReservation> _ports = [];

    private SandboxGalera()
    {
    }

    public IReadOnlyList<SandboxServer> Nodes => _nodes;

    /// <summary>A URL that lists every node.</summary>
    public string Url => SandboxServer.UrlFor("mysql", _nodes.Select(node => node.Port));

    public static async Task<SandboxGalera> StartAsync(SandboxOptions? options = null, CancellationToken cancellationToken = default)
    {
        options ??= new SandboxOptions();
        var cluster = new SandboxGalera();
        try
        {
            string provider = await Software.GaleraProviderAsync(options.Progress, cancellationToken);
            int[] groupPorts = [.. Enumerable.Range(0, Size).Select(_ => cluster.ReservePort())];
            foreach (int port in groupPorts)
            {
                string[] state = await cluster.PrepareStateAsync(cancellationToken);
                SandboxOptions own = options.WithDefaults([.. Arguments(provider, groupPorts, port, cluster.ReservePort()), .. state]);
                cluster._nodes.Add(await SandboxServer.StartMariaDbAsync(own, cancellationToken));
                await RegroupAsync(cluster._nodes[^1], cluster._nodes.Count, cancellationToken);
            }

            return cluster;
        }
        catch
        {
            await cluster.DisposeAsync();
            throw;
        }
    }

    /// <summary>
    /// Waits until a node is ready in a cluster of just this size. If those nodes have lost their quorum, it declares them the cluster.
    /// </summary>
    /// <remarks>
    /// On a busy machine, two survivors of three may miss each other for a moment, and never regain the quorum by themselves.
    /// </remarks>
    public static Task RegroupAsync(SandboxServer node, int size, CancellationToken cancellationToken = default) => Poll.UntilAsync(
        token => TryRegroupAsync(node, size, token),
        () => $"{node} did not become one of {size} nodes. Its log:\n{File.ReadAllText(node.LogFile)}",
        cancellationToken);

    public async ValueTask DisposeAsync()
    {
        await ServerBatch.DisposeAsync(_nodes);
        foreach (Enclosure home in _homes)
            await home.DisposeAsync();
        _ports.ForEach(port => port.Dispose());
    }

    private static async Task<bool> TryRegroupAsync(SandboxServer node, int size, CancellationToken cancellationToken)
    {
        try
        {
            string[] status = (await node.ExecuteAsync("SHOW STATUS LIKE 'wsrep%'", cancellationToken)).Split('\n');
            if (!status.Contains($"wsrep_cluster_size\t{size}"))
                return false;
            if (status.Contains("wsrep_cluster_status\tnon-Primary"))
                await node.ExecuteAsync("SET GLOBAL wsrep_provider_options = 'pc.bootstrap=YES'", cancellationToken);
            return status.Contains("wsrep_ready\tON");
        }
        catch (SandboxException)
        {
            return false; // A node cuts its clients when its cluster changes.
        }
    }

    private static string[] Arguments(string provider, int[] groupPorts, int groupPort, int transferPort) =>
    [
        "--wsrep-on=ON",
        $"--wsrep-provider={provider}",
        $"--wsrep-cluster-name=sandbox-{groupPorts[0]}",
        $"--wsrep-cluster-address=gcomm://{string.Join(',', groupPorts.TakeWhile(port => port != groupPort).Select(Address))}",
        $"--wsrep-node-address={Address(groupPort)}",
        "--wsrep-sst-method=skip",
        $"--wsrep-provider-options=gmcast.listen_addr=tcp://{Address(groupPort)};"
            + $"ist.recv_addr={Address(transferPort)};ist.recv_bind={Address(transferPort)};gcache.size=16M;gcache.page_size=16M;"
            + "gmcast.time_wait=PT1S",

        // That plugin makes the provider's options read-only, and then nobody can set pc.bootstrap.
        "--loose-plugin-wsrep-provider=OFF",
        "--innodb-autoinc-lock-mode=2",
        "--innodb-buffer-pool-size=32M",
    ];

    private static string Address(int port) => $"127.0.0.1:{port}";

    // Every node starts from the same template and joins before the first write, so it can be told that it has the cluster's state.
    private async Task<string[]> PrepareStateAsync(CancellationToken cancellationToken)
    {
        if (_nodes is not [SandboxServer first, ..])
            return [];

        async Task<string> ReadAsync(string name) =>
            (await first.ExecuteAsync($"SHOW STATUS LIKE '{name}'", cancellationToken)).Split('\t')[1];
        (string uuid, string number) = (await ReadAsync("wsrep_local_state_uuid"), await ReadAsync("wsrep_last_committed"));
        Enclosure home = await Enclosure.OpenAsync("galera", Task.FromResult);
        _homes.Add(home);
        await File.WriteAllTextAsync(
            Path.Combine(home.Folder, "grastate.dat"), $"version: 2.1\nuuid: {uuid}\nseqno: {number}\n", cancellationToken);
        return [$"--wsrep-data-home-dir={home.Folder}", $"--wsrep-start-position={uuid}:{number}"];
    }

    private int ReservePort()
    {
        _ports.Add(PortReservation.Take());
        return _ports[^1].Port;
    }
}
