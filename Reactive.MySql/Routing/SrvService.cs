using Microsoft.Extensions.Logging;
using Reactive.MySql.Connections;
using Reactive.MySql.Transport;

namespace Reactive.MySql.Routing;

/// <summary>
/// Keeps a client's hosts in step with the SRV records of one name. Until the first answer the name itself stands in the list, so that
/// a failed lookup is retried, waited for and reported as a host that is down would be.
/// </summary>
internal sealed partial class SrvService : IDisposable
{
    private static readonly TimeSpan ShortestPause = TimeSpan.FromSeconds(5), LongestPause = TimeSpan.FromMinutes(5);
    private static readonly TimeSpan PauseWhileAmiss = TimeSpan.FromSeconds(1);

    private readonly MySqlHost _name;
    private readonly HostSet _hosts;
    private readonly ILogger _logger;
    private readonly SrvLookup _lookup;
    private readonly Alarm _refresh;
    private List<HostNode> _nodes;
    private bool _isRefreshing;
    private bool _hasWarned;

    public SrvService(MySqlHost name, HostSet hosts, ILogger logger)
    {
        _name = name;
        _hosts = hosts;
        _logger = logger;
        _lookup = new SrvLookup(hosts.Options);
        _refresh = new Alarm(hosts);
        StandIn = hosts.CreateNode(name);
        StandIn.Service = this;
        _nodes = [StandIn];
    }

    public HostNode StandIn { get; }

    /// <summary>Looks the name up, and makes its targets the hosts.</summary>
    public async Task ResolveAsync(CancellationToken cancellationToken)
    {
        List<SrvTarget> targets = await _lookup.FindAsync(_name.Name, cancellationToken).ConfigureAwait(false);
        lock (_hosts.Gate)
        {
            if (_hosts.IsDisposed)
                return;
            Apply(targets);
            long ticks = targets.Min(target => target.TimeToLive.Ticks);
            _refresh.Set(TimeSpan.FromTicks(Math.Clamp(ticks, ShortestPause.Ticks, LongestPause.Ticks)), Refresh);
            _hasWarned = false;
            _hosts.Reroute();
        }
    }

    /// <summary>A host that is down may have been replaced, so the records are then read sooner. It needs the lock.</summary>
    public void HurryIfAmiss()
    {
        if (!_isRefreshing && _nodes.Exists(node => node != StandIn && node.IsDown))
            _refresh.SetWithin(PauseWhileAmiss, Refresh);
    }

    public void Dispose() => _refresh.Dispose();

    [LoggerMessage(122, LogLevel.Warning, "The SRV records could not be read again, so the client keeps the hosts that it has")]
    private static partial void LogStale(ILogger logger, Exception error);

    private void Refresh()
    {
        _isRefreshing = true;
        Background.Run(RefreshAsync);
    }

    private async Task RefreshAsync()
    {
        Exception? failure = null;
        try
        {
            await ResolveAsync(CancellationToken.None).ConfigureAwait(false);
        }
        catch (Exception error)
        {
            failure = error;
        }

        bool warns = failure is not null && !_hasWarned;
        lock (_hosts.Gate)
        {
            _isRefreshing = false;
            _hasWarned |= warns;
            if (failure is not null)
                _refresh.Set(ShortestPause, Refresh);
            HurryIfAmiss();
        }

        if (warns)
            LogStale(_logger, failure!);
    }

    // Hosts that stay keep their order within a priority. A new draw each time would move a failover client for no reason.
    private void Apply(List<SrvTarget> targets)
    {
        List<HostNode> kept = _nodes.FindAll(node => node != StandIn);
        int PlaceOf(MySqlHost host) => kept.FindIndex(node => node.Host == host) is >= 0 and int place ? place : int.MaxValue;

        List<HostNode> nodes = [.. SrvLookup.Order(targets, Random.Shared)
            .Select(target => (target.Priority, Host: _name with { Name = target.Name, Port = target.Port }))
            .DistinctBy(target => target.Host)
            .OrderBy(target => target.Priority).ThenBy(target => PlaceOf(target.Host))
            .Select(target => kept.Find(node => node.Host == target.Host) ?? _hosts.CreateNode(target.Host))];
        if (nodes.SequenceEqual(_nodes))
            return;

        // The others are the second name's hosts, or members that discoverTopology has found.
        HostNode[] others = [.. _hosts.Nodes.Except(_nodes)];
        HostNode[] gone = [.. _nodes.Except(nodes)];
        _hosts.Nodes = _name.Role == MySqlHostRole.Source ? [.. nodes, .. others] : [.. others, .. nodes];
        _nodes = nodes;
        foreach (HostNode node in gone)
            _hosts.Drop(node, CancellationToken.None).Forget();
    }
}
