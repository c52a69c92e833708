using Reactive.MySql.Connections;

namespace Reactive.MySql.Routing;

/// <summary>
/// What following a cluster takes, whatever its kind: adding the members that it lists, and asking them at the right times.
/// </summary>
internal abstract class DiscoveryPolicy(HostSet hosts) : RoutingPolicy(hosts)
{
    private const int MostHosts = 64;

    private readonly Alarm _tick = new(hosts);
    private readonly HashSet<HostNode> _discovered = [];

    public override int MostRefusals => Math.Max(Options.RetriesAllDown, 1);

    public override bool ReadsMayUseSource => true;

    /// <summary>The member that gets the writes now.</summary>
    protected abstract HostNode? Writer { get; }

    public override HostQuestion QuestionFor(HostNode node) => HostQuestion.Group;

    public override void Dispose()
    {
        _tick.Dispose();
        base.Dispose();
    }

    protected static bool IsUnanswered(Connection connection) => connection.Clock.Silence > Backoff.Round && !connection.IsQuiet;

    /// <summary>Whether a host that is believed to be up is slow to answer its monitor.</summary>
    protected static bool IsOverdue(HostNode node) => node.IsUp && node.Monitor.Unanswered > 2 * Backoff.Round;

    /// <summary>Releases the callers who wait for a member that the others have replaced.</summary>
    protected abstract void CutOffDeposed();

    protected bool WasDiscovered(HostNode node) => _discovered.Contains(node);

    /// <returns>Null if the host is already listed, or there are too many.</returns>
    protected HostNode? Discover(MySqlHost host)
    {
        if (Hosts.Nodes.Length >= MostHosts || Hosts.Find(host) is not null)
            return null;
        var found = new HostNode(host with { Overrides = Options.Hosts[0].Overrides }, Hosts);
        Hosts.Nodes = [.. Hosts.Nodes, found];
        _discovered.Add(found);
        return found;
    }

    protected void DropDiscovered(Func<HostNode, bool> hasGone)
    {
        foreach (HostNode node in _discovered.Where(hasGone).ToArray())
            Hosts.Drop(node, CancellationToken.None).Forget();
        _discovered.IntersectWith(Hosts.Nodes);
    }

    protected void KeepWatching()
    {
        Array.ForEach(Hosts.Nodes, node => node.Monitor.Start());
        _tick.SetWithin(Backoff.Round, Tick);
    }

    protected void AskAll()
    {
        foreach (HostNode node in Hosts.Nodes.Where(node => node.IsUp || (Writer is null && !node.IsRefusing)))
            node.Monitor.Hurry(Backoff.Round / 2);
    }

    /// <summary>Asks the members often only while something is amiss: there is no writer, or a request has long gone unanswered.</summary>
    private void Tick()
    {
        CutOffDeposed();

        // A writer that restarted unnoticed could be writable outside its cluster.
        bool isAmiss = Writer is not { Monitor.IsWatching: true }
            || Hosts.Nodes.Any(node => node.Pool.Counts.Waiting > 0 || node.Pool.Connections.Any(IsUnanswered));
        if (isAmiss)
            AskAll();
        Hosts.Reroute();
    }
}
