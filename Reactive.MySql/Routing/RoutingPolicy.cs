using Reactive.MySql.Connections;

namespace Reactive.MySql.Routing;

/// <summary>
/// Decides, from what is known of each host, which of them serve. It does no I/O, and runs under the lock of its <see cref="HostSet"/>.
/// </summary>
internal abstract class RoutingPolicy(HostSet hosts) : IDisposable
{
    /// <summary>How often a write that was refused before it ran may move on.</summary>
    public virtual int MostRefusals => hosts.Nodes.Length;

    /// <summary>Whether a read that no replica can serve may go to a source.</summary>
    public virtual bool ReadsMayUseSource => Options.ReadFromSourceWhenNoReplicas;

    protected HostSet Hosts => hosts;

    protected MySqlOptions Options => hosts.Options;

    public static RoutingPolicy For(HostSet hosts) => hosts.Options switch
    {
        { DiscoverTopology: true } => new GroupPolicy(hosts),
        { Topology: MySqlTopology.Failover } => new FailoverPolicy(hosts),
        _ => new BalancedPolicy(hosts),
    };

    /// <summary>The policy to go on with, which is another once the hosts have shown that this one does not fit them.</summary>
    public virtual RoutingPolicy Reconsider() => this;

    /// <summary>Chooses the routes, and starts the monitors of the hosts that it needs to hear from.</summary>
    public abstract Routes Plan();

    public abstract HostQuestion QuestionFor(HostNode node);

    public abstract void Promote(HostNode node);

    /// <summary>The hosts that a caller without a route is waiting for.</summary>
    public virtual IEnumerable<HostNode> Candidates(Access access) => hosts.Nodes;

    /// <summary>Why a host that is up gets no writes.</summary>
    public virtual string WhyUnused(HostNode node) => "It is up.";

    /// <summary>Whether a write that the host refused as read-only may be expected to find a writer soon.</summary>
    public virtual bool ExpectsWriter(HostNode node) => false;

    /// <summary>A statement is about to run on the stand-in. This alone is called without the lock.</summary>
    public virtual void OnStandInUsed()
    {
    }

    /// <summary>The host refused a write because it is read-only.</summary>
    public virtual void OnDemoted(HostNode node, Connection connection)
    {
        node.Monitor.RetireConnections(connection);
        node.IsReadOnly = QuestionFor(node) == HostQuestion.IsReadOnly;

        // One host's demotion is often another's promotion.
        foreach (HostNode readOnly in hosts.Nodes.Where(other => other.IsReadOnly))
            readOnly.Monitor.Hurry(Backoff.Round);
    }

    public virtual void Dispose()
    {
    }

    /// <summary>Narrows equal hosts to those that load balancing should use now.</summary>
    protected HostNode[] Balance(IEnumerable<HostNode> equals)
    {
        HostNode[] all = [.. equals];
        HostNode[] up = Array.FindAll(all, node => node.IsUp);

        // The first to answer would get all the first calls, so the others are given a moment.
        HostNode[] untried = Array.FindAll(all, node => node is { IsPending: true, Attempts: 0 });
        if (up.Length > 0 && untried.Length > 0
            && !up.Any(node => hosts.Routes.Writers.Contains(node) || hosts.Routes.Readers.Contains(node)))
        {
            Array.ForEach(untried, node => node.Monitor.ExpectAnswerWithin(Backoff.Round));
            return [];
        }

        HostNode[] usable = Prefer(Prefer(up, node => !node.IsReadOnly), node => !node.IsBlocked);
        if (Options.LoadBalanceStrategy != MySqlLoadBalanceStrategy.ServerAffinity || Options.LoadBalancer is not null)
            return usable;
        HostNode? favourite = Options.ServerAffinityOrder
            .SelectMany(name => usable.Where(node => node.Host.IsNamed(name)))
            .FirstOrDefault();
        return favourite is null ? usable : [favourite];
    }

    private static HostNode[] Prefer(HostNode[] nodes, Predicate<HostNode> isBetter) =>
        Array.FindAll(nodes, isBetter) is [_, ..] better ? better : nodes;
}
