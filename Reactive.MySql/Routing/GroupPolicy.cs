using Reactive.MySql.Connections;

namespace Reactive.MySql.Routing;

/// <summary>
/// Follows a replication group: writes go to its primary and reads to its secondaries. No member's word is enough, since a primary
/// that was frozen and replaced goes on claiming the role for some seconds after it thaws.
/// </summary>
internal sealed class GroupPolicy(HostSet hosts) : DiscoveryPolicy(hosts)
{
    private const int FailuresBeforeForgetting = 240;

    private readonly Dictionary<HostNode, string> _ids = [];
    private string? _groupName;
    private HostNode? _primary;

    private GroupView[] Views =>
        [.. Hosts.Nodes.Select(node => node.View).OfType<GroupView>().Where(view => view.HasMajority && view.GroupName == _groupName)];

    protected override HostNode? Writer => _primary;

    public override RoutingPolicy Reconsider() => Hosts.Nodes.Any(node => node.Aurora is not null) ? new AuroraPolicy(Hosts) : this;

    public override Routes Plan()
    {
        _groupName ??= Hosts.Nodes.Select(node => node.View).FirstOrDefault(view => view is { HasMajority: true })?.GroupName;
        GroupView[] views = Views;
        UpdateMembers(views);
        KeepWatching();

        HostNode[] members = Array.FindAll(Hosts.Nodes, node => node.View is { } own && views.Contains(own)
            && views.All(view => view.Find(own.OwnId) is { State: "ONLINE" or "RECOVERING" }));

        // Alone, a member is believed only once the others have had their chance to contradict it. One that is
        // already believed stays so, or every broken link to a secondary would hold up the writes.
        bool isConfirmed = views.Length > 1 || !Hosts.Nodes.Any(node => node.IsPending);
        HostNode[] primaries = Array.FindAll(
            members, node => (isConfirmed || node == _primary) && node.View is { Self.IsPrimary: true, IsWritable: true });
        _primary = primaries.Contains(_primary) ? _primary : primaries.FirstOrDefault();
        foreach (HostNode node in Hosts.Nodes)
            node.Role = node == _primary ? MySqlHostRole.Source : MySqlHostRole.Replica;

        HostNode[] writers = _primary is null ? [] : [_primary];
        HostNode[] secondaries = Balance(members.Where(node => isConfirmed && node != _primary));
        bool awaitsSecondary = Hosts.Nodes.Any(node => node is { IsPending: true, Attempts: 0 });
        return new Routes(writers, secondaries.Length > 0 || awaitsSecondary ? secondaries : writers) { Obstacle = UnlistedPrimary(views) };
    }

    public override string WhyUnused(HostNode node) => node.View switch
    {
        null => "Its role is being checked.",
        { Self: null or { IsOnline: false } } =>
            $"It is not an online member of a group (its state is {node.View.Self?.State ?? "OFFLINE"}).",
        { HasMajority: false } => "It is cut off from most of its group.",
        { GroupName: var name } when name != _groupName => "It belongs to another group.",
        { Self.IsPrimary: false } => "It is a secondary.",
        { IsWritable: false } => "It is the primary, but still read-only.",
        _ => "It claims to be the primary, but other members do not confirm that.",
    };

    public override void OnDemoted(HostNode node, Connection connection)
    {
        node.View = node.View is null ? null : node.View with { IsWritable = false };
        AskAll();
    }

    public override void Promote(HostNode node) => throw new InvalidOperationException(
        "With discoverTopology the group chooses its primary. Run SELECT group_replication_set_as_primary(uuid), and the client follows.");

    protected override void CutOffDeposed()
    {
        GroupView[] views = Views;
        foreach (HostNode node in Hosts.Nodes)
        {
            if (IsOverdue(node) && IsExpelled(node, views))
            {
                node.Monitor.GiveUpOn(new MySqlConnectionException(
                    "The server does not answer, and its group has expelled it.", innerException: new TimeoutException()));
            }
            else if (node.View is { HasMajority: false, Self: { IsOnline: true, IsPrimary: true } } && IsExpelled(node, views))
            {
                CutHangingWork(node);
            }
        }
    }

    // A primary that is cut off from its group answers pings, but holds every commit for as long as the partition lasts.
    private static void CutHangingWork(HostNode node) => Background.Run(() =>
    {
        foreach (Connection connection in node.Connections.Where(IsUnanswered))
            connection.Abort(new IOException("The server is cut off from its group, which has expelled it."));
        return Task.CompletedTask;
    });

    private void UpdateMembers(GroupView[] views)
    {
        foreach (HostNode node in Hosts.Nodes.Where(node => node.View is not null))
            _ids[node] = node.View!.OwnId;

        DropDiscovered(node => IsListedUnderAnotherName(node) || HasLeftForGood(node, views));
        Array.ForEach([.. _ids.Keys.Except(Hosts.Nodes)], gone => _ids.Remove(gone));

        // The group lists no X Protocol ports, and a seed that has yet to answer may be any of its members.
        if (Options.Protocol == MySqlProtocol.X || Hosts.Nodes.Any(node => node.IsPending && !_ids.ContainsKey(node)))
            return;
        foreach (GroupMember member in views.SelectMany(view => view.Members)
            .Where(member => member is { IsOnline: true, Port: > 0, Host: not "" }))
        {
            HostNode? found = _ids.ContainsValue(member.Id) ? null : Discover(new MySqlHost(member.Host, member.Port));
            if (found is not null)
                _ids[found] = member.Id;
        }
    }

    private Func<Exception>? UnlistedPrimary(GroupView[] views)
    {
        if (Options.Protocol != MySqlProtocol.X || !Hosts.Nodes.All(_ids.ContainsKey)
            || views.SelectMany(view => view.Members)
                .FirstOrDefault(member => member is { IsOnline: true, IsPrimary: true }) is not { } primary
            || _ids.ContainsValue(primary.Id))
        {
            return null;
        }

        return () => new MySqlException(
            $"The group's primary{(Options.Paranoid ? "" : $" ({primary.Host}, classic port {primary.Port})")} "
            + "is not among the hosts, and a group does not publish X Protocol ports. "
            + "With mysqlx and discoverTopology, list every member.",
            (int)MySqlErrorCode.CannotConnect);
    }

    private bool IsListedUnderAnotherName(HostNode node) =>
        Hosts.Nodes.Any(other => !WasDiscovered(other) && _ids.GetValueOrDefault(other) == _ids[node]);

    private bool HasLeftForGood(HostNode node, GroupView[] views) => node.Failures > FailuresBeforeForgetting && IsExpelled(node, views);

    private bool IsExpelled(HostNode node, GroupView[] views) =>
        _ids.TryGetValue(node, out string? id) && views.Any(view => view.Find(id) is null);
}
