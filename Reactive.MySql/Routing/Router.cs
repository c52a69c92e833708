using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using Microsoft.Extensions.Logging;
using Reactive.MySql.Connections;
using Reactive.MySql.Pooling;
using Reactive.MySql.Protocol;

namespace Reactive.MySql.Routing;

/// <summary>
/// Lends each caller a connection to a host that may serve it. While that host has an idle one, this neither waits nor allocates.
/// </summary>
internal sealed class Router : IAsyncDisposable
{
    private static readonly TimeSpan PatienceWithLag = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan DefaultPingTimeout = TimeSpan.FromSeconds(2);

    private readonly MySqlOptions _options;
    private readonly Balancer[] _balancers;
    private readonly WriteTracker? _writes;
    private readonly ConcurrentDictionary<Connection, long>? _lentAt;
    private readonly TaskCompletionSource _noCallers = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile bool _isClosing;
    private int _callers;

    public Router(MySqlOptions options, ILogger logger)
    {
        _options = options;
        _balancers = Array.ConvertAll(Enum.GetValues<Access>(), _ => new Balancer(options));
        _writes = options.ReadYourWrites && (options.DiscoverTopology || options.Topology == MySqlTopology.Replication)
            ? new WriteTracker(options)
            : null;
        _lentAt = options.LoadBalanceStrategy == MySqlLoadBalanceStrategy.BestResponseTime ? [] : null;
        Hosts = new HostSet(options, logger);
        Pins = options.PinGlobalTxToPhysicalConnection ? new XaPins() : null;
        Review = new OutcomeReview(Hosts, _writes, Pins);
    }

    public HostSet Hosts { get; }

    /// <summary>Whoever posts the application's requests passes each outcome through this.</summary>
    public OutcomeReview Review { get; }

    public XaPins? Pins { get; }

    public StatusTracker State => Hosts.Status;

    /// <summary>Whether new work is refused.</summary>
    public bool IsClosing => _isClosing;

    public IEnumerable<ConnectionPool> Pools => Hosts.AllNodes.Select(node => node.Pool);

    public bool TryRent(Access access, [NotNullWhen(true)] out Connection? connection)
    {
        connection = null;
        Routes routes = Hosts.Routes;
        HostNode[] nodes = routes.For(access);
        Balancer balancer = _balancers[(int)access];
        if (_isClosing || nodes.Length == 0 || (nodes.Length > 1 && balancer.IsCustom))
            return false;

        HostNode node = balancer.Peek(nodes);
        if (!node.Pool.TryRent(out connection))
            return false;
        if (MustCatchUp(access, connection))
        {
            node.Pool.Return(connection);
            connection = null;
            return false;
        }

        if (nodes.Length > 1)
            balancer.Advance();
        Lend(connection, access, routes);
        return true;
    }

    public ValueTask<Connection> RentAsync(Access access, CancellationToken cancellationToken) =>
        RentAsync(access, null, cancellationToken);

    /// <param name="access">What the caller means to do.</param>
    /// <param name="host">The one host that will do; null for the one that routing chooses.</param>
    /// <param name="cancellationToken">Cancels the wait.</param>
    public ValueTask<Connection> RentAsync(Access access, MySqlHost? host, CancellationToken cancellationToken) =>
        host is null && !cancellationToken.IsCancellationRequested && TryRent(access, out Connection? connection)
            ? new ValueTask<Connection>(connection)
            : AcquireAsync(access, host, static (node, token) => node.Pool.RentAsync(token), cancellationToken);

    /// <summary>
    /// Opens an unpooled connection to the host that routing would choose now. Its owner closes it. It is cut when its host is found
    /// dead or is removed, and closed with the client.
    /// </summary>
    public async Task<Connection> OpenDedicatedAsync(Access access, CancellationToken cancellationToken) =>
        await AcquireAsync(
            access, null, (node, token) => node.OpenUnpooledAsync(node.Pool.Factory.Options, isAwaited: false, token), cancellationToken)
            .ConfigureAwait(false);

    /// <summary>
    /// Opens an unpooled connection for a session that logs in in its own way. Give it to <see cref="Return"/> afterwards.
    /// </summary>
    public ValueTask<Connection> OpenUnpooledAsync(
        Access access, MySqlHost? host, Func<MySqlOptions, MySqlOptions> login, CancellationToken cancellationToken) =>
        AcquireAsync(access, host, (node, token) => node.OpenUnpooledAsync(login(node.Pool.Factory.Options), isAwaited: true, token),
            cancellationToken);

    /// <summary>Takes a connection back. It never blocks.</summary>
    public void Return(Connection connection)
    {
        HostNode? node = Hosts.PoolOwner(connection);
        if (_lentAt is not null && _lentAt.TryRemove(connection, out long lentAt) && node is not null)
            node.ResponseTime = _options.TimeProvider.GetElapsedTime(lentAt);
        if (node is null)
            CloseUnpooledAsync(connection).Forget();
        else
            node.Pool.Return(connection);
    }

    /// <summary>As <see cref="Return"/>, but an unpooled connection has closed, and so released its locks, when this completes.</summary>
    public Task ReturnAsync(Connection connection)
    {
        if (Hosts.PoolOwner(connection) is null)
            return CloseUnpooledAsync(connection);
        Return(connection);
        return Task.CompletedTask;
    }

    /// <summary>Whether routing would still give out this connection, so that whoever holds it for long has no cause to move.</summary>
    public bool Serves(Access access, Connection connection)
    {
        Routes routes = Hosts.Routes;
        foreach (HostNode node in routes.For(access))
        {
            if (ReferenceEquals(node.Host, connection.Factory.Host))
                return !node.Pool.IsRetired(connection) && connection.State.IsReadOnly == MustBeReadOnly(connection, access, routes);
        }

        return false;
    }

    /// <summary>The host that the next caller gets, if there is one now.</summary>
    public HostNode? Pick(Access access) => Hosts.Routes.For(access) is [_, ..] nodes ? _balancers[(int)access].Pick(nodes) : null;

    /// <summary>Counts a statement towards <c>queriesBeforeRetrySource</c>. Lending a connection counts as one.</summary>
    public void CountStatement()
    {
        if (Hosts.Routes.StandIn is not null)
            Hosts.Policy.OnStandInUsed();
    }

    /// <summary>Whether such work may have to wait for a replica, under <c>readYourWrites</c>.</summary>
    [MemberNotNullWhen(true, nameof(_writes))]
    public bool AwaitsWrites(Access access) => _writes is not null && access == Access.ReadOnly;

    /// <summary>Whether it is to a replica that may not have the client's last write yet.</summary>
    public bool MustCatchUp(Access access, Connection connection) =>
        AwaitsWrites(access) && _writes.IsBehind(connection) && IsToReplica(connection);

    /// <returns>True once the replica has the client's writes; false if it lags and the read may go to a source instead.</returns>
    public async Task<bool> CatchUpAsync(Connection connection, bool mayUseSource, CancellationToken cancellationToken)
    {
        mayUseSource &= Hosts.Policy.ReadsMayUseSource;
        long count = await _writes!.LearnPositionsAsync(this, cancellationToken).ConfigureAwait(false);
        return await _writes.WaitAsync(connection, count, mayUseSource ? PatienceWithLag : _options.ConnectTimeout, cancellationToken)
            .ConfigureAwait(false)
            || (mayUseSource ? false : throw _writes.TimedOut());
    }

    /// <summary>Pings the idle connections of every host, drops those that do not answer, and has the hosts that are down probed.</summary>
    public async Task PingAllAsync(CancellationToken cancellationToken)
    {
        lock (Hosts.Gate)
        {
            foreach (HostNode node in Hosts.Nodes.Where(node => node is { IsDown: true, IsRefusing: false }))
                node.Monitor.Hurry(Backoff.Round);
        }

        await Task.WhenAll(
            Hosts.Nodes.SelectMany(node => node.Pool.PingIdle()).Select(ping => AwaitPingAsync(ping.Connection, ping.Answer)))
            .WaitAsync(cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Closes the connection unless the ping succeeds within <c>loadBalancePingTimeout</c>.</summary>
    public async Task AwaitPingAsync(Connection connection, Task ping)
    {
        ping.Forget();
        TimeSpan limit = _options.LoadBalancePingTimeout > TimeSpan.Zero ? _options.LoadBalancePingTimeout : DefaultPingTimeout;
        await ping.WaitAsync(limit, _options.TimeProvider).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!ping.IsCompleted)
            connection.Abort(new TimeoutException("It did not answer a ping within loadBalancePingTimeout."));
    }

    /// <summary>Switches the session's mode if it differs, ahead of the borrower's first statement.</summary>
    public void SetAccess(Connection connection, Access access) => SetAccess(connection, access, Hosts.Routes);

    /// <summary>Refuses new work, and completes when the running work has ended.</summary>
    public async Task DrainAsync()
    {
        _isClosing = true;
        if (Interlocked.CompareExchange(ref _callers, 0, 0) > 0)
            await _noCallers.Task.ConfigureAwait(false);
        await Task.WhenAll(Hosts.AllNodes.Select(node => node.DrainAsync())).ConfigureAwait(false);
    }

    public ValueTask DisposeAsync()
    {
        _isClosing = true;
        return Hosts.DisposeAsync();
    }

    private static async Task CloseUnpooledAsync(Connection connection)
    {
        await ((Task)connection.RunAsync(ControlCommand.Fence, CancellationToken.None))
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await connection.CloseAsync().ConfigureAwait(false);
    }

    private bool IsToReplica(Connection connection) => Hosts.Find(connection.Factory.Host) is { Role: MySqlHostRole.Replica };

    private void Lend(Connection connection, Access access, Routes routes)
    {
        SetAccess(connection, access, routes);
        _lentAt?[connection] = _options.TimeProvider.GetTimestamp();
        CountStatement();
    }

    private bool MustBeReadOnly(Connection connection, Access access, Routes routes) =>
        access == Access.ReadOnlyAtWriter || (access == Access.ReadOnly && _options.ReadOnlyPropagatesToServer)
        || (routes.ForcesReadOnly && ReferenceEquals(routes.StandIn!.Host, connection.Factory.Host));

    private void SetAccess(Connection connection, Access access, Routes routes)
    {
        bool readOnly = MustBeReadOnly(connection, access, routes);
        if (connection.State.IsReadOnly == readOnly)
            return;
        connection.State.IsReadOnly = readOnly;
        connection.Post(new Request(new AccessModeCommand(readOnly, isProven: connection.State.HasSwitchedAccessMode)));
    }

    private async ValueTask<Connection> AcquireAsync(
        Access access, MySqlHost? host, Func<HostNode, CancellationToken, ValueTask<Connection?>> take, CancellationToken cancellationToken)
    {
        Interlocked.Increment(ref _callers);
        try
        {
            ObjectDisposedException.ThrowIf(_isClosing, typeof(MySqlClient));
            (var search, Access route) = (new HostSearch(Hosts, access, host), access);
            for (int failures = 0; ;)
            {
                HostNode[] nodes = await search.FindAsync(cancellationToken).ConfigureAwait(false);
                HostNode node = host is null ? _balancers[(int)route].Pick(nodes) : nodes[0];
                Connection? connection = null;
                try
                {
                    ValueTask<Connection?> taking = take(node, cancellationToken);

                    // The host may have lost its place, and its line been sent away, just before this caller joined that.
                    if (host is null && !Hosts.Routes.For(route).Contains(node))
                        node.Pool.SendWaitersAway();
                    connection = await taking.ConfigureAwait(false);
                    Routes routes = Hosts.Routes;
                    if (connection is null || (host is null && !routes.For(route).Contains(node)))
                        continue;
                    if (MustCatchUp(access, connection)
                        && !await CatchUpAsync(connection, mayUseSource: host is null, cancellationToken).ConfigureAwait(false))
                    {
                        (search, route) = (new HostSearch(Hosts, Access.ReadWrite, null), Access.ReadWrite);
                        continue;
                    }

                    Lend(connection, access, routes);
                    (Connection lent, connection) = (connection, null);
                    return lent;
                }
                catch (ObjectDisposedException) when (!_isClosing && !Hosts.Nodes.Contains(node))
                {
                    // The host was removed meanwhile.
                }
                catch (MySqlException error) when (error is not MySqlConnectionException && Galera.IsRefusalOfLogin(error, node.Cluster))
                {
                    // The node refused the set-up of a new connection.
                    failures++;
                    if (failures > _options.MaxReconnects)
                        throw Galera.NotReady(error);
                }
                catch (MySqlConnectionException error)
                    when (connection is not { IsOpen: true } && !HostExaminer.IsSilence(error) && ++failures <= _options.MaxReconnects)
                {
                    if (host is null && !Hosts.Routes.For(route).Contains(node))
                        continue;

                    // The host is full, or its loss has yet to be noticed.
                    await Task.Delay(Backoff.After(failures, _options.InitialTimeout), _options.TimeProvider, cancellationToken)
                        .ConfigureAwait(false);
                }
                finally
                {
                    if (connection is not null)
                        Return(connection);
                }
            }
        }
        finally
        {
            if (Interlocked.Decrement(ref _callers) == 0 && _isClosing)
                _noCallers.TrySetResult();
        }
    }
}
