using System.Reactive.Disposables;
using System.Reactive.Linq;
using Microsoft.Extensions.Logging;
using Reactive.MySql.Connections;

namespace Reactive.MySql.Routing;

/// <summary>A client's hosts, and what follows from their health: the routes and the published state. One lock guards it all.</summary>
internal sealed class HostSet : IAsyncDisposable
{
    private readonly StateFeed<IReadOnlyList<MySqlHostState>> _feed;
    private readonly SrvService[] _services;
    private volatile HostNode[] _nodes;
    private volatile HostNode[] _leaving = [];
    private volatile Routes _routes = Routes.None;
    private TaskCompletionSource? _rerouted;
    private bool _isStarted;

    public HostSet(MySqlOptions options, ILogger logger)
    {
        Options = options;
        _services = options.DnsSrv ? [.. options.Hosts.Select(name => new SrvService(name, this, logger))] : [];
        _nodes = options.DnsSrv
            ? Array.ConvertAll(_services, service => service.StandIn)
            : [.. options.Hosts.Distinct().OrderByDescending(host => host.Priority).Select(CreateNode)];
        Policy = RoutingPolicy.For(this);
        Status = new StatusTracker(ConnectionStatus.Disconnected, null, options.TimeProvider, logger);
        _feed = new StateFeed<IReadOnlyList<MySqlHostState>>(States, logger);
    }

    public Lock Gate { get; } = new();

    public MySqlOptions Options { get; }

    public RoutingPolicy Policy { get; private set; }

    public StatusTracker Status { get; }

    /// <summary>The hosts in the order of preference.</summary>
    public HostNode[] Nodes { get => _nodes; set => _nodes = value; }

    /// <summary><see cref="Nodes"/>, and the removed hosts that are still in their grace period.</summary>
    public HostNode[] AllNodes => [.. _nodes.Union(_leaving)];

    public Routes Routes => _routes;

    public bool IsDisposed { get; private set; }

    /// <summary>Completes when anything is next learnt of any host. It needs the lock.</summary>
    public Task Rerouted => (_rerouted ??= new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously)).Task;

    public MySqlHostState[] States => Array.ConvertAll(_nodes, node => node.State);

    // Load changes with every query, so it is sampled, and only while someone is looking.
    public IObservable<IReadOnlyList<MySqlHostState>> Changes => Observable.Create<IReadOnlyList<MySqlHostState>>(observer =>
    {
        Sample();
        return new CompositeDisposable(
            _feed.Subscribe(observer), Options.TimeProvider.CreateTimer(_ => Sample(), null, Backoff.Round, Backoff.Round));
    });

    /// <summary>The host whose pool the connection belongs to; null for an unpooled connection.</summary>
    public HostNode? PoolOwner(Connection connection) => PoolOwner(_nodes, connection) ?? PoolOwner(_leaving, connection);

    public HostNode? Find(MySqlHost host) => Array.Find(_nodes, node => node.Host == host);

    // A copy, since it is by this instance that connections are told from those of the same host before it was removed and added again.
    public HostNode CreateNode(MySqlHost host) =>
        new(host with { }, this) { Role = Options.Topology == MySqlTopology.Replication ? host.Role : MySqlHostRole.Source };

    /// <summary>Begins to connect, unless that has been done. It needs the lock.</summary>
    public void Start()
    {
        if (_isStarted)
            return;
        _isStarted = true;
        Status.Move(
            ConnectionStatus.Connecting, Options.Topology == MySqlTopology.LoadBalance && _nodes.Length > 1 ? null : _nodes[0].Host);
        Reroute();
    }

    /// <summary>Draws the consequences of a change in any host. It needs the lock.</summary>
    public void Reroute()
    {
        if (_isStarted && !IsDisposed)
        {
            AdoptPolicy(Policy.Reconsider());
            Array.ForEach(_services, service => service.HurryIfAmiss());
            (Routes old, Routes routes) = (_routes, Policy.Plan());
            _routes = routes;
            foreach (HostNode left in old.Writers.Except(routes.Writers).Union(old.Readers.Except(routes.Readers)))
                left.Pool.SendWaitersAway();
            UpdateStatus(routes);
        }

        Publish();
        _rerouted?.SetResult();
        _rerouted = null;
    }

    public void Add(MySqlHost host)
    {
        lock (Gate)
        {
            ObjectDisposedException.ThrowIf(IsDisposed, typeof(MySqlClient));
            RequireOwnList();
            if (Find(host) is not null)
                throw new ArgumentException($"{host} is already one of the client's hosts.", nameof(host));
            (Options with { Hosts = [.. Options.Hosts, host] }).Validate();

            int place = Array.FindIndex(_nodes, node => node.Host.Priority < host.Priority);
            _nodes = place < 0 ? [.. _nodes, CreateNode(host)] : [.. _nodes[..place], CreateNode(host), .. _nodes[place..]];
            Reroute();
        }
    }

    public Task RemoveAsync(MySqlHost host, CancellationToken cancellationToken)
    {
        lock (Gate)
        {
            RequireOwnList();
            HostNode node = Require(host);
            if (_nodes.Length == 1
                || (Policy is BalancedPolicy && _nodes.Where(other => other.Role == MySqlHostRole.Source).SequenceEqual([node])))
                throw new InvalidOperationException(
                    $"{host} is the last host that takes writes. Add or promote another before removing it.");
            if (Options.DiscoverTopology && Options.Protocol != MySqlProtocol.X && node.View is { HasMajority: true })
                throw new InvalidOperationException(
                    $"{host} is a member of the group, and would be discovered again. Run STOP GROUP_REPLICATION on it first.");
            if (node.Aurora is not null)
                throw new InvalidOperationException(
                    $"{host} is part of an Aurora cluster, whose instances discoverTopology follows by itself.");

            Task gone = Drop(node, cancellationToken);
            Reroute();
            return gone;
        }
    }

    public void Promote(MySqlHost host)
    {
        lock (Gate)
        {
            Policy.Promote(Require(host));
            Reroute();
        }
    }

    /// <summary>Takes a host off the list, and closes it once its work or the grace period has ended. It needs the lock.</summary>
    public Task Drop(HostNode node, CancellationToken endGrace)
    {
        _leaving = [.. _leaving, node];
        _nodes = Array.FindAll(_nodes, other => other != node);
        return Task.Run(async () =>
        {
            lock (Gate)
                node.Pool.SendWaitersAway();
            await node.DrainAsync().WaitAsync(Options.LoadBalanceHostRemovalGracePeriod, Options.TimeProvider, endGrace)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            node.AbortConnections(new IOException(
                "Its host was removed from the client, and loadBalanceHostRemovalGracePeriod ran out or was cut short."));
            await node.DisposeAsync().ConfigureAwait(false);
            lock (Gate)
                _leaving = Array.FindAll(_leaving, other => other != node);
        }, CancellationToken.None);
    }

    /// <summary>An error that gives each host's reason. A refusal, such as a wrong password, is the error itself.</summary>
    public Exception Explain(string problem, IEnumerable<HostNode> nodes)
    {
        HostNode[] tried = [.. nodes];
        if (tried.All(node => node.IsDown) && Array.Find(tried, node => node.IsRefusing) is { } refusing)
            return refusing.Error!;
        if (_nodes is [{ IsDown: true, Error: MySqlConnectionException only }])
            return new MySqlConnectionException(only.Message, only.Number, only.SqlState, only.InnerException);

        IEnumerable<string> reasons = tried.Select((node, index) => $"{(Options.Paranoid ? $"Host {index + 1}" : node.Host)}: {Why(node)}");
        return new MySqlConnectionException(
            string.Join(Environment.NewLine, reasons.Prepend(problem)), (int)MySqlErrorCode.CannotConnect, "08001", FirstError(tried));

        string Why(HostNode node) =>
            node.IsUp ? Policy.WhyUnused(node) : node.IsDown ? node.Error!.Message : "It has not answered the login: it may be frozen.";
    }

    public async ValueTask DisposeAsync()
    {
        lock (Gate)
        {
            (IsDisposed, _routes) = (true, Routes.None);
            Policy.Dispose();
            Array.ForEach(_services, service => service.Dispose());
            Reroute();
        }

        await Task.WhenAll(AllNodes.Select(node => node.DisposeAsync().AsTask())).ConfigureAwait(false);
        _feed.Update(_ => States, isLast: true);
        Status.Move(ConnectionStatus.Closed, null);
    }

    private static HostNode? PoolOwner(HostNode[] nodes, Connection connection)
    {
        foreach (HostNode node in nodes)
        {
            if (node.Pool.Factory == connection.Factory)
                return node;
        }

        return null;
    }

    private static Exception? FirstError(HostNode[] nodes) => nodes.Select(node => node.Error).FirstOrDefault(error => error is not null);

    private void AdoptPolicy(RoutingPolicy policy)
    {
        if (policy == Policy)
            return;
        Policy.Dispose();
        Policy = policy;
    }

    private void RequireOwnList()
    {
        if (Options.DnsSrv)
            throw new InvalidOperationException("With dnsSrv the SRV records list the hosts. Change those, and the client follows.");
    }

    private HostNode Require(MySqlHost host)
    {
        ObjectDisposedException.ThrowIf(IsDisposed, typeof(MySqlClient));
        return Find(host) ?? throw new ArgumentException(
            $"{host} is not one of the client's hosts: {string.Join(", ", _nodes.Select(node => node.Host))}.", nameof(host));
    }

    private void Sample()
    {
        lock (Gate)
            Publish();
    }

    private void Publish()
    {
        MySqlHostState[] states = States;
        _feed.Update(current => current.SequenceEqual(states) ? null : states);
    }

    private void UpdateStatus(Routes routes)
    {
        ConnectionStateChange current = Status.Current;
        HostNode? serving = routes.StandIn ?? routes.Writers.FirstOrDefault();
        HostNode? last = current.Host is null ? null : Find(current.Host);

        // A fall-back, a promotion and a removal change the host without any break in service.
        bool isBroken = serving is null
            || (last is not null && last != serving && (!last.IsUp || last.IsReadOnly || Options.DiscoverTopology));
        if (isBroken && current.Status is ConnectionStatus.Connected or ConnectionStatus.FailedOver)
            Status.Move(ConnectionStatus.Reconnecting, current.Host, last?.Error ?? FirstError(_nodes));

        if (routes.StandIn is not null)
            Status.Move(ConnectionStatus.FailedOver, routes.StandIn.Host, FirstError(_nodes));
        else if (serving is not null)
            Status.Move(ConnectionStatus.Connected, routes.IsBalanced ? null : serving.Host);
        else if (routes.Obstacle is not null
            || (_nodes is [HostNode only] ? only.IsDown && only.Monitor.HasGivenUp : _nodes.All(node => node.IsDown)))
            Status.Move(ConnectionStatus.Unavailable, _nodes.Length == 1 ? _nodes[0].Host : null,
                routes.Obstacle?.Invoke() ?? Explain("No host answers.", _nodes));
    }
}
