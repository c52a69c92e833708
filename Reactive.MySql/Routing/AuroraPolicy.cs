using Reactive.MySql.Connections;

namespace Reactive.MySql.Routing;

/// <summary>
/// Follows an Aurora cluster by the names of its instances, which do not wait for DNS after a failover. The cluster's storage lets only
/// one instance write, so no majority is needed: an instance is the writer if it says so itself, and none has said so more recently.
/// </summary>
internal sealed class AuroraPolicy(HostSet hosts) : DiscoveryPolicy(hosts)
{
    private HostNode? _writer;

    protected override HostNode? Writer => _writer;

    /// <summary>The account with the latest news of a writer.</summary>
    private AuroraView? Latest =>
        Hosts.Nodes.Select(node => node.Aurora).Where(view => view?.WriterId is not null).MaxBy(view => view!.WriterSeen);

    private MySqlHost Seed => Hosts.Nodes[0].Host;

    private string? Pattern => Options.ClusterInstanceHostPattern ?? AuroraNames.InstancePattern(Seed);

    public override Routes Plan()
    {
        AuroraView? latest = Latest;
        UpdateInstances(latest);
        KeepWatching();

        HostNode[] usable = Array.FindAll(Hosts.Nodes, IsUsable);
        HostNode[] writers = Array.FindAll(usable, node => node.Aurora is { ClaimsWriter: true } own && own.OwnId == latest!.WriterId);
        _writer = writers.Where(node => !IsOutdatedAlias(node)).OrderByDescending(IsInstance).FirstOrDefault();
        foreach (HostNode node in Hosts.Nodes)
            node.Role = node == _writer ? MySqlHostRole.Source : MySqlHostRole.Replica;

        // A reader applies no GTIDs that readYourWrites could wait for.
        HostNode[] writer = _writer is null ? [] : [_writer];
        if (Options.ReadYourWrites)
            return new Routes(writer, writer) { Obstacle = UnreachableWriter(latest) };

        HostNode[] readers =
            Balance(usable.Where(node => node.Aurora is { IsWritable: false } own && latest?.Instances.Contains(own.OwnId) != false));
        bool awaitsReader = Hosts.Nodes.Any(node => node is { IsPending: true, Attempts: 0 });
        return new Routes(writer, readers.Length > 0 || awaitsReader ? readers : writer) { Obstacle = UnreachableWriter(latest) };
    }

    public override string WhyUnused(HostNode node) => node.Aurora switch
    {
        null => "Its role is being checked.",
        { IsWritable: false } => "It is a reader.",
        _ => "It takes writes, but the cluster does not list it as its writer.",
    };

    public override bool ExpectsWriter(HostNode node) => true;

    public override void OnDemoted(HostNode node, Connection connection)
    {
        node.Aurora = node.Aurora is null ? null : node.Aurora with { IsWritable = false };
        if (!IsInstance(node))
            node.Monitor.RetireConnections(connection);
        AskAll();
    }

    public override void Promote(HostNode node) => throw new InvalidOperationException(
        "With discoverTopology the Aurora cluster chooses its writer. Fail the cluster over to that instance, and the client follows.");

    protected override void CutOffDeposed()
    {
        string? writerId = Latest?.WriterId;
        foreach (HostNode node in Hosts.Nodes.Where(
            node => IsOverdue(node) && node.Aurora is { ClaimsWriter: true } own && own.OwnId != writerId))
        {
            node.Monitor.GiveUpOn(new MySqlConnectionException(
                "The instance does not answer, and its cluster has another writer.", innerException: new TimeoutException()));
        }
    }

    private MySqlHost? AddressOf(string instance) =>
        Pattern is { } pattern ? new MySqlHost(pattern.Replace("?", instance), Seed.Port) : null;

    private bool IsInstance(HostNode node) => node.Aurora is { } own && AddressOf(own.OwnId) == node.Host;

    // Any other name may come to lead elsewhere, so it serves only while the instance cannot be reached by its own.
    private bool IsUsable(HostNode node) => node is { IsUp: true, Aurora: { } own }
        && (IsInstance(node) || AddressOf(own.OwnId) is not { } address
            || Hosts.Find(address) is null or { IsUp: false, IsPending: false });

    // A failover cuts an instance under all its names, and the client may notice that under the instance's own name first.
    private bool IsOutdatedAlias(HostNode node) => !IsInstance(node) && node.Aurora is { } own
        && AddressOf(own.OwnId) is { } address && Hosts.Find(address)?.AuroraLostAt > own.AskedAt;

    private void UpdateInstances(AuroraView? latest)
    {
        if (latest is null)
            return;
        MySqlHost[] instances = [.. latest.Instances.Select(AddressOf).OfType<MySqlHost>()];
        DropDiscovered(node => node.IsDown && !instances.Contains(node.Host));
        Array.ForEach(instances, instance => Discover(instance));
    }

    private Func<Exception>? UnreachableWriter(AuroraView? latest)
    {
        if (Pattern is not null || latest is null || Hosts.Nodes.Any(node => node.Aurora is null || node.Aurora.OwnId == latest.WriterId))
            return null;
        return () => new MySqlConnectionException(
            "The Aurora cluster's writer is not among the hosts, and their names do not show how to reach it. "
            + "Set clusterInstanceHostPattern, such as ?.abc123.eu-west-1.rds.amazonaws.com.",
            (int)MySqlErrorCode.CannotConnect);
    }
}
