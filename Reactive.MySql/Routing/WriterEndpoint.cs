namespace Reactive.MySql.Routing;

/// <summary>
/// Holds back a client's work while its one host, the writer endpoint of an Aurora cluster, still leads to the old writer after a
/// failover. It runs under the lock of the <see cref="HostSet"/>.
/// </summary>
internal sealed class WriterEndpoint(HostSet hosts) : IDisposable
{
    /// <summary>While DNS servers disagree, a name can swing back to the reader several times.</summary>
    public const int MostRefusals = 8;

    private static readonly TimeSpan LongestWait = TimeSpan.FromMinutes(1);

    private readonly Alarm _giveUp = new(hosts);
    private volatile Phase _phase;

    private enum Phase
    {
        LeadsToWriter,
        Lagging,

        /// <summary>It has led to a reader for so long that it may be meant to, and work is no longer held back.</summary>
        StaysAtReader,
    }

    public bool IsLagging => _phase == Phase.Lagging;

    public bool Applies(HostNode node) =>
        hosts.Nodes.Length == 1 && node.Cluster == ClusterKind.Aurora && AuroraNames.MayFollowWriter(node.Host);

    public void OnRefusal(HostNode node)
    {
        if (!Applies(node))
            return;
        node.IsReadOnly = true;
        if (_phase != Phase.LeadsToWriter)
            return;

        _phase = Phase.Lagging;
        _giveUp.Set(hosts.Options.ConnectTimeout > TimeSpan.Zero ? hosts.Options.ConnectTimeout : LongestWait, () =>
        {
            _phase = Phase.StaysAtReader;
            hosts.Reroute();
        });
    }

    public void Update(HostNode node)
    {
        if (_phase == Phase.LeadsToWriter)
            return;
        if (node.IsReadOnly && Applies(node))
        {
            if (IsLagging)
                node.Monitor.Hurry(Backoff.Round);
            return;
        }

        // What was opened meanwhile, for reads, leads to the reader.
        _phase = Phase.LeadsToWriter;
        _giveUp.Clear();
        node.Pool.Retire(node.Pool.Connections);
    }

    public void Dispose() => _giveUp.Dispose();
}
