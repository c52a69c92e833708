using System.Diagnostics;
using Reactive.MySql.Connections;
using Reactive.MySql.Pooling;

namespace Reactive.MySql.Routing;

/// <summary>
/// One host of a client: its connections, and what is known of it. It changes under the lock of its <see cref="HostSet"/>.
/// </summary>
internal sealed class HostNode : IAsyncDisposable
{
    private readonly HostSet _hosts;

    public HostNode(MySqlHost host, HostSet hosts)
    {
        (Host, Role, _hosts) = (host, host.Role, hosts);
        Monitor = new HostMonitor(this, hosts);
        Pool = new ConnectionPool(new ConnectionFactory(host, hosts.Options.ForHost(host)), Monitor);
        Unpooled = new UnpooledConnections(Monitor);
        Cluster = AuroraNames.IsWriterEndpoint(host) ? ClusterKind.Aurora : ClusterKind.Unknown;
    }

    public MySqlHost Host { get; }

    public HostMonitor Monitor { get; }

    public ConnectionPool Pool { get; }

    public UnpooledConnections Unpooled { get; }

    public IEnumerable<Connection> Connections => Pool.Connections.Concat(Unpooled.Connections).Where(connection => connection.IsOpen);

    public MySqlHostRole Role { get; set; }

    public MySqlHostHealth Health { get; set; }

    public bool IsUp => Health == MySqlHostHealth.Up;

    public bool IsDown => Health == MySqlHostHealth.Down;

    /// <summary>Whether its answer is still worth waiting for before another host is used.</summary>
    public bool IsPending => Health == MySqlHostHealth.Unknown || (Health == MySqlHostHealth.Connecting && !IsOverdue);

    public bool IsOverdue { get; set; }

    /// <summary>Why it is not up, or gets no writes.</summary>
    public Exception? Error { get; set; }

    /// <summary>Whether it is down for a reason that trying again will not mend, such as a wrong password.</summary>
    public bool IsRefusing => IsDown && Error is not MySqlConnectionException;

    /// <summary>How many probes and checks of it have ended.</summary>
    public int Attempts { get; set; }

    /// <summary>How many probes have failed in a row.</summary>
    public int Failures { get; set; }

    /// <summary>Whether it refused a write or said that it would.</summary>
    public bool IsReadOnly { get; set; }

    /// <summary>Whether load balancing avoids it after a failure.</summary>
    public bool IsBlocked { get; set; }

    /// <summary>What it was last seen to be. Its examiner sets this without the lock.</summary>
    public ClusterKind Cluster { get; set; }

    public bool HasAlternatives => _hosts.Nodes.Length > 1;

    /// <summary>Its account of its replication group, while that can be believed.</summary>
    public GroupView? View { get; set; }

    /// <summary>Its account of its Aurora cluster, while that can be believed.</summary>
    public AuroraView? Aurora { get; set; }

    /// <summary>The <see cref="Stopwatch"/> time at which that account last ceased to be believed.</summary>
    public long AuroraLostAt { get; private set; }

    /// <summary>The SRV name that it stands in for until that has been looked up. Such a host is never connected to.</summary>
    public SrvService? Service { get; set; }

    public TimeSpan ResponseTime { get; set; }

    public MySqlHostState State
    {
        get
        {
            (int open, int idle, int waiting) = Pool.Counts;
            return new MySqlHostState(Host, Health, IsReadOnly ? MySqlHostRole.Replica : Role)
            {
                OpenConnections = open,
                ConnectionsInUse = open - idle,
                WaitingCallers = waiting,
                ResponseTime = ResponseTime,
                Error = Error,
            };
        }
    }

    /// <returns>Null if the host failed meanwhile, so that the caller should look for another.</returns>
    public async ValueTask<Connection?> OpenUnpooledAsync(MySqlOptions options, bool isAwaited, CancellationToken cancellationToken)
    {
        using var abandon = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        Task<Connection> opening = new ConnectionFactory(Host, options).OpenAsync(abandon.Token);
        while (!opening.IsCompleted)
        {
            Task rerouted;
            lock (_hosts.Gate)
                rerouted = _hosts.Rerouted;
            if (!IsUp || _hosts.IsDisposed)
                await abandon.CancelAsync().ConfigureAwait(false);

            // A login that takes this long may mean a frozen host, which its monitor can confirm.
            Task either = Task.WhenAny(opening, rerouted);
            await either.WaitAsync(ConnectionPool.SlowOpen, options.TimeProvider, CancellationToken.None)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (!either.IsCompleted)
                Monitor.OnOpenIsSlow();
        }

        if (opening.IsCanceled && !cancellationToken.IsCancellationRequested)
            return null;
        if (opening.Exception?.InnerException is { } failure
            && (failure is MySqlConnectionException || Galera.IsRefusalOfLogin(failure, Cluster)))
            Monitor.OnOpenFailed(failure);
        Connection connection = await opening.ConfigureAwait(false);
        Unpooled.Add(connection, isAwaited);
        if (!_hosts.IsDisposed)
            return connection;
        await connection.CloseAsync().ConfigureAwait(false);
        return null;
    }

    public void ForgetViews()
    {
        if (Aurora is not null)
            AuroraLostAt = Stopwatch.GetTimestamp();
        View = null;
        Aurora = null;
    }

    /// <summary>Cuts every connection, which releases the requests on them.</summary>
    public void AbortConnections(Exception cause)
    {
        foreach (Connection connection in Connections)
            connection.Abort(cause);
    }

    /// <summary>Refuses new callers, and completes when the running work has ended.</summary>
    public Task DrainAsync() => Task.WhenAll(Pool.DrainAsync(), Unpooled.DrainAsync());

    public async ValueTask DisposeAsync() =>
        await Task.WhenAll(Monitor.DisposeAsync().AsTask(), Pool.DisposeAsync().AsTask(), Unpooled.CloseAsync()).ConfigureAwait(false);
}
