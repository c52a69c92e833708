using System.Diagnostics.CodeAnalysis;
using Reactive.MySql.Connections;
using Reactive.MySql.Diagnostics;
using Reactive.MySql.Protocol;

namespace Reactive.MySql.Pooling;

/// <summary>
/// The connections to one host. Callers wait in line and take whichever connection comes free first, returned or newly opened;
/// opening and cleaning happen in the background.
/// </summary>
internal sealed class ConnectionPool(ConnectionFactory factory, IPoolObserver observer) : IAsyncDisposable
{
    private const int MostConcurrentOpens = 8;

    public static readonly TimeSpan SlowOpen = TimeSpan.FromSeconds(1);

    private readonly Lock _gate = new();
    private readonly HashSet<Connection> _all = [];
    private readonly IdleConnections _idle = new(factory.Options);
    private readonly WaitingLine _line = new();
    private CancellationTokenSource _stopOpening = new();
    private volatile HashSet<Connection>? _retired;
    private TaskCompletionSource? _drained;
    private ITimer? _sweeper;
    private int _opening;
    private int _resetting;

    public ConnectionFactory Factory => factory;

    /// <summary>The open connections, how many of them are idle, and the callers in line.</summary>
    public (int Open, int Idle, int Waiting) Counts
    {
        get
        {
            lock (_gate)
                return (_all.Count, _idle.Count, _line.Count);
        }
    }

    public Connection[] Connections
    {
        get
        {
            lock (_gate)
                return [.. _all];
        }
    }

    /// <summary>Whether a caller would get a connection without waiting for another caller.</summary>
    public bool HasRoom => Counts is var (open, idle, waiting) && (idle > 0 || open + waiting < Options.MaxPoolSize);

    private MySqlOptions Options => factory.Options;

    /// <summary>Takes the most recently used idle connection. None is idle while anyone waits, so this jumps no queue.</summary>
    public bool TryRent([NotNullWhen(true)] out Connection? connection)
    {
        lock (_gate)
            return _idle.TryTake(out connection);
    }

    /// <returns>Null if the caller was sent away to look for another host.</returns>
    /// <exception cref="MySqlTimeoutException">Every connection stayed in use for all of <c>connectTimeout</c>.</exception>
    public async ValueTask<Connection?> RentAsync(CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        LinkedListNode<WaitingLine.Waiter> place;
        lock (_gate)
        {
            ObjectDisposedException.ThrowIf(_drained is not null, typeof(MySqlClient));
            if (TryRent(out Connection? idle))
                return idle;
            place = _line.Join();
            OpenAsNeeded();
        }

        long started = Options.TimeProvider.GetTimestamp();

        // It repeats, since a caller that is spared for an attempt to connect may see the connection go to the one before it.
        using ITimer? timeout = Options.ConnectTimeout > TimeSpan.Zero
            ? Options.TimeProvider.CreateTimer(_ => Dismiss(place, Exhausted), null, Options.ConnectTimeout, SlowOpen)
            : null;
        using CancellationTokenRegistration cancel =
            cancellationToken.UnsafeRegister((_, token) => Dismiss(place, () => new OperationCanceledException(token)), null);
        try
        {
            Connection? connection = await place.Value.Task.ConfigureAwait(false);
            if (connection is not null)
                PoolMetrics.Waited(factory.Host, Options, Options.TimeProvider.GetElapsedTime(started));
            return connection;
        }
        catch (MySqlTimeoutException)
        {
            PoolMetrics.TimedOut(factory.Host, Options);
            throw;
        }
    }

    /// <summary>
    /// Takes a connection back. It never blocks: one that is still busy, or that needs a reset, is seen to in the background.
    /// </summary>
    public void Return(Connection connection)
    {
        bool isQuiet = connection.IsQuiet;
        if (isQuiet && !ConnectionCleaner.NeedsReset(connection))
            Release(connection);
        else
            StartCleaning(connection, isQuiet);
    }

    /// <summary>Opens a connection that is not yet the pool's.</summary>
    public async Task<Connection> ConnectAsync(CancellationToken cancellationToken)
    {
        long started = Options.TimeProvider.GetTimestamp();
        Connection connection = await factory.OpenAsync(cancellationToken).ConfigureAwait(false);
        PoolMetrics.Opened(factory.Host, Options, Options.TimeProvider.GetElapsedTime(started));
        return connection;
    }

    /// <summary>Takes in a connection that was opened to probe the host, so that the first caller need not log in again.</summary>
    public void Add(Connection connection)
    {
        lock (_gate)
        {
            if (_drained is null && _all.Count(other => other.IsOpen) + _opening < Options.MaxPoolSize)
                Admit(connection);
            else
                Background.Run(connection.CloseAsync);
        }
    }

    /// <summary>
    /// Pings the idle connections. They stay idle, so the ping neither holds up a caller nor postpones their idle timeout.
    /// </summary>
    public (Connection Connection, Task Answer)[] PingIdle()
    {
        lock (_gate)
            return [.. _idle.All.Select(idle => (idle, (Task)idle.RunAsync(ControlCommand.Ping, CancellationToken.None)))];
    }

    /// <summary>Never lends these connections again: the idle ones close now, the others on their return.</summary>
    public void Retire(IEnumerable<Connection> connections)
    {
        lock (_gate)
        {
            _retired = [.. connections.Concat(_retired ?? []).Where(_all.Contains)];
            _idle.Close(IsRetired);
        }
    }

    public bool IsRetired(Connection connection) => _retired?.Contains(connection) == true;

    /// <summary>Sends the callers in line to look for another host, and gives up the attempts to connect that were made for them.</summary>
    public void SendWaitersAway()
    {
        lock (_gate)
        {
            _line.SendAway();
            StopOpening();
        }
    }

    /// <summary>Refuses new callers, and completes when every connection has been returned and closed.</summary>
    public Task DrainAsync()
    {
        lock (_gate)
        {
            _drained ??= new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            _sweeper?.Dispose();
            _idle.Close(_ => true);
            OpenAsNeeded();
            return _drained.Task;
        }
    }

    /// <summary>Cancels waiting callers and running statements, and closes every connection.</summary>
    public async ValueTask DisposeAsync()
    {
        Task drained = DrainAsync();
        Connection[] connections;
        lock (_gate)
        {
            _line.FailFirst(_line.Count, new ObjectDisposedException(nameof(MySqlClient)));
            connections = [.. _all];
            StopOpening();
            OpenAsNeeded();
        }

        await Task.WhenAll([drained, .. connections.Select(connection => connection.CloseAsync())]).ConfigureAwait(false);
    }

    private bool CanReuse(Connection connection) =>
        Options.Pooling && connection.Baseline is not null && !_idle.IsTooOld(connection) && !IsRetired(connection);

    // A reset takes one round trip, far less than a login, so callers wait for it. Stopping a statement may take long.
    private void StartCleaning(Connection connection, bool isQuiet)
    {
        lock (_gate)
            _resetting += isQuiet ? 1 : 0;
        Background.Run(() => CleanAsync(connection, isCounted: isQuiet));
    }

    private async Task CleanAsync(Connection connection, bool isCounted)
    {
        bool isClean = await ConnectionCleaner.TryCleanAsync(connection, CanReuse).ConfigureAwait(false);
        lock (_gate)
        {
            _resetting -= isCounted ? 1 : 0;
            if (isClean)
                Release(connection);
            else
                Background.Run(connection.CloseAsync);
            OpenAsNeeded();
        }
    }

    private void Release(Connection connection, bool isNew = false)
    {
        lock (_gate)
        {
            if (!connection.IsOpen)
                return;

            bool isUsable = isNew || CanReuse(connection);
            if (isUsable && _line.TryServe(connection))
                return;
            if (isUsable && _drained is null)
                _idle.Add(connection);
            else
                Background.Run(connection.CloseAsync);
        }
    }

    private void OpenAsNeeded(bool fillToMinimum = false)
    {
        // Until one connection has succeeded, one attempt stands for all the callers.
        int limit = _all.Count == 0 ? 1 : MostConcurrentOpens;
        int minimum = fillToMinimum && _drained is null && Options.Pooling ? Options.MinPoolSize : 0;
        while (_opening < limit && _all.Count + _opening < Options.MaxPoolSize
            && (_line.Count > _opening + _resetting || _all.Count + _opening < minimum))
        {
            _opening++;
            CancellationToken stop = _stopOpening.Token;
            Background.Run(() => OpenAsync(stop));
        }

        if (_all.Count + _opening == 0)
            _drained?.TrySetResult();
    }

    private void StopOpening()
    {
        _stopOpening.CancelAsync().Forget();
        _stopOpening = new CancellationTokenSource();
    }

    private async Task OpenAsync(CancellationToken stop)
    {
        Connection connection;
        try
        {
            using ITimer slow = Options.TimeProvider.CreateTimer(_ => observer.OnOpenIsSlow(), null, SlowOpen, Timeout.InfiniteTimeSpan);
            connection = await ConnectAsync(stop).ConfigureAwait(false);
        }
        catch (Exception error)
        {
            OnOpenFailed(error, stop);
            return;
        }

        lock (_gate)
        {
            _opening--;
            Admit(connection);
        }
    }

    private void Admit(Connection connection)
    {
        _all.Add(connection);
        if (_drained is null)
            _sweeper ??= Options.TimeProvider.CreateTimer(_ => Sweep(), null, _idle.SweepInterval, _idle.SweepInterval);
        Release(connection, isNew: true);
        OpenAsNeeded(fillToMinimum: connection.Baseline is not null);
        Background.Run(() => RemoveWhenClosedAsync(connection));
    }

    private async Task RemoveWhenClosedAsync(Connection connection)
    {
        if (await connection.Closed.ConfigureAwait(false) is { } failure)
            observer.OnLost(failure);
        lock (_gate)
        {
            _all.Remove(connection);
            _idle.Remove(connection);
            _retired = _retired?.Any(_all.Contains) == true ? _retired : null;
            OpenAsNeeded();
        }
    }

    private void OnOpenFailed(Exception error, CancellationToken stop)
    {
        if (!stop.IsCancellationRequested)
            observer.OnOpenFailed(error);
        lock (_gate)
        {
            _opening--;

            // While other connections work, the rest of the line can still get one of those.
            if (!stop.IsCancellationRequested)
                _line.FailFirst(_all.Any(connection => connection.IsOpen) ? 1 : _line.Count, error);
            OpenAsNeeded();
        }
    }

    private void Dismiss(LinkedListNode<WaitingLine.Waiter> place, Func<Exception?> reason)
    {
        lock (_gate)
            _line.Dismiss(place, reason);
    }

    // An attempt to connect has the same limit, and will say more about why it failed.
    private MySqlTimeoutException? Exhausted() => _all.Count == 0 && _opening > 0 ? null : new(
        $"No connection came free within connectTimeout ({Options.ConnectTimeout.TotalMilliseconds:0} ms): "
        + $"{_all.Count} are in use, and maxPoolSize is {Options.MaxPoolSize}. "
        + "Dispose sessions and finish or dispose queries promptly, or raise maxPoolSize.",
        number: 0);

    private void Sweep()
    {
        lock (_gate)
        {
            _idle.CloseExpired(CanReuse, spare: _all.Count - Options.MinPoolSize);
            OpenAsNeeded(fillToMinimum: observer.IsHostUp);
        }
    }
}
