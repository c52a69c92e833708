using Reactive.MySql.Connections;

namespace Reactive.MySql.Routing;

/// <summary>One host at a time: the first of the list, or while that is away the next that answers, until falling back is due.</summary>
internal sealed class FailoverPolicy(HostSet hosts) : RoutingPolicy(hosts)
{
    private readonly Alarm _fallBack = new(hosts);
    private readonly WriterEndpoint _endpoint = new(hosts);
    private HostNode? _current;
    private HostNode? _preferred;
    private bool _isFallBackDue;
    private bool _preferredWasOnlySlow;
    private bool _allWereDown;
    private int _queries;

    public override int MostRefusals => _endpoint.IsLagging ? WriterEndpoint.MostRefusals : base.MostRefusals;

    private bool FallsBack => Options.QueriesBeforeRetrySource > 0 || Options.TimeBeforeRetrySource > TimeSpan.Zero;

    public override Routes Plan()
    {
        HostNode preferred = Hosts.Nodes[0];
        if (preferred != _preferred)
            (_preferred, _current) = (preferred, null);
        _preferredWasOnlySlow &= !preferred.IsDown;
        RestartAfterOutage(preferred);
        if (Choose(preferred) is not { } chosen)
            return Routes.None;

        if (chosen != preferred && (_current ?? preferred) == preferred)
            StartCounting(preferred);
        _current = chosen;
        _endpoint.Update(chosen);
        if (_endpoint.IsLagging)
            return new Routes([], [chosen]);
        return new Routes([chosen], [chosen])
        {
            StandIn = chosen == preferred ? null : chosen,
            ForcesReadOnly = chosen != preferred && Options.FailOverReadOnly,
        };
    }

    // Where the other hosts get no writes anyway, there is nothing to gain by leaving a read-only one.
    public override HostQuestion QuestionFor(HostNode node) =>
        Hosts.Nodes.Length > 1 && !Options.FailOverReadOnly ? HostQuestion.IsReadOnly
        : node.IsReadOnly && _endpoint.Applies(node) ? HostQuestion.IsEndpointReadOnly
        : HostQuestion.None;

    public override string WhyUnused(HostNode node) =>
        _endpoint.Applies(node)
            ? "Its name still leads to an Aurora reader. discoverTopology=true does not wait for DNS."
            : base.WhyUnused(node);

    public override bool ExpectsWriter(HostNode node) =>
        _endpoint.IsLagging || (node.Cluster == ClusterKind.Aurora && Hosts.Nodes.Length > 1);

    public override void OnDemoted(HostNode node, Connection connection)
    {
        base.OnDemoted(node, connection);
        _endpoint.OnRefusal(node);
    }

    public override void Promote(HostNode node) => Hosts.Nodes = [node, .. Hosts.Nodes.Where(other => other != node)];

    public override void OnStandInUsed()
    {
        if (Volatile.Read(ref _isFallBackDue) || Interlocked.Increment(ref _queries) != Options.QueriesBeforeRetrySource)
            return;
        lock (Hosts.Gate)
            OnFallBackDue();
    }

    public override void Dispose()
    {
        _fallBack.Dispose();
        _endpoint.Dispose();
        base.Dispose();
    }

    // When the client's own network returns, every host does, and the one that happened to be probed first must not win.
    private void RestartAfterOutage(HostNode preferred)
    {
        if (Hosts.Nodes.All(node => node.IsDown))
        {
            (_allWereDown, _current) = (true, null);
        }
        else if (_allWereDown)
        {
            _allWereDown = false;
            preferred.Monitor.GiveAnotherChance();
        }
    }

    private HostNode? Choose(HostNode preferred)
    {
        if (preferred is { IsUp: true, IsReadOnly: false } && (_isFallBackDue || (_preferredWasOnlySlow && FallsBack)))
            return preferred;

        // A ring from the present host, which comes to the preferred one last. Priorities always count from the top.
        HostNode[] nodes = Hosts.Nodes;
        int start = Array.IndexOf(nodes, _current);
        HostNode[] ring = start <= 0 ? nodes
            : preferred.Host.Priority is null ? [.. nodes[start..], .. nodes[1..start], preferred]
            : _isFallBackDue && nodes.Take(start).FirstOrDefault(node => node is { IsUp: true, IsReadOnly: false }) is { } higher ? [higher]
            : [nodes[start], .. nodes[1..], preferred];
        foreach (HostNode node in ring)
        {
            node.Monitor.Start();
            if (node.IsPending)
                return null;
            if (node is { IsUp: true, IsReadOnly: false })
                return node;
        }

        return Array.Find(ring, node => node.IsUp);
    }

    private void StartCounting(HostNode preferred)
    {
        (_isFallBackDue, _queries, _preferredWasOnlySlow) = (false, 0, preferred.Health == MySqlHostHealth.Connecting);
        if (Options.TimeBeforeRetrySource > TimeSpan.Zero)
            _fallBack.Set(Options.TimeBeforeRetrySource, OnFallBackDue);
    }

    private void OnFallBackDue()
    {
        _isFallBackDue = true;
        if (_preferred is { IsRefusing: false } and not { IsUp: true, IsReadOnly: false })
            _preferred.Monitor.Hurry(TimeSpan.Zero);
        Hosts.Reroute();
    }
}
