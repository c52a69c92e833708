using Reactive.MySql.Connections;

namespace Reactive.MySql.Routing;

/// <summary>Spreads writes over the sources and reads over the replicas. Plain load balancing is the case without replicas.</summary>
internal sealed class BalancedPolicy(HostSet hosts) : RoutingPolicy(hosts)
{
    private bool _hasStarted;

    private HostNode[] Sources => Array.FindAll(Hosts.Nodes, node => node.Role == MySqlHostRole.Source);

    private HostNode[] Replicas => Array.FindAll(Hosts.Nodes, node => node.Role == MySqlHostRole.Replica);

    public override Routes Plan()
    {
        Array.ForEach(Hosts.Nodes, node => node.Monitor.Start());
        (HostNode[] sources, HostNode[] replicas) = (Sources, Replicas);

        // Only the start needs both sets. From then on, reads do not depend on a source, nor writes on a replica.
        if (!_hasStarted && Options.Topology == MySqlTopology.Replication
            && (Require(sources, Options.AllowSourceDownConnections, "source", "allowSourceDownConnections")
                ?? Require(replicas, Options.AllowReplicaDownConnections, "replica", "allowReplicaDownConnections")) is { } notYet)
        {
            return notYet;
        }

        _hasStarted = true;
        HostNode[] writers = Balance(sources);
        bool readsFromSource = replicas.Length == 0 || (ReadsMayUseSource && !replicas.Any(node => node.IsUp || node.IsPending));
        HostNode[] readers = readsFromSource ? writers : Balance(replicas);
        return new Routes(writers, readers)
        {
            IsBalanced = sources.Length > 1,
            StandIn = sources.Any(node => node.IsUp || node.IsPending) ? null : readers.FirstOrDefault(),
        };
    }

    // Hosts are not asked until one has refused a write: a balanced list may well be of replicas alone.
    public override HostQuestion QuestionFor(HostNode node) => node.IsReadOnly ? HostQuestion.IsReadOnly : HostQuestion.None;

    public override IEnumerable<HostNode> Candidates(Access access) =>
        !_hasStarted || (access == Access.ReadOnly && (ReadsMayUseSource || Replicas.Length == 0)) ? Hosts.Nodes
        : access == Access.ReadOnly ? Replicas : Sources;

    public override void OnDemoted(HostNode node, Connection connection)
    {
        node.IsReadOnly = Sources.Length > 1;
        base.OnDemoted(node, connection);
    }

    public override void Promote(HostNode node)
    {
        if (Options.Topology != MySqlTopology.Replication)
            throw new InvalidOperationException(
                "Load-balanced hosts are equals, so none can be promoted. Use a failover or replication URL.");
        (node.Role, node.IsReadOnly) = (MySqlHostRole.Source, false);
    }

    private Routes? Require(HostNode[] set, bool mayBeDown, string role, string option)
    {
        if (mayBeDown || set.Length == 0 || set.Any(node => node.IsUp))
            return null;
        string problem = $"No {role} could be reached as the client started; set {option}=true to start without one.";
        return set.All(node => node.IsDown) ? Routes.None with { Obstacle = () => Hosts.Explain(problem, set) } : Routes.None;
    }
}
