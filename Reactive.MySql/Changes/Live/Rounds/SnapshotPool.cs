using Reactive.MySql.Changes.Live.Commits;
using Reactive.MySql.Changes.Live.Plans;
using Reactive.MySql.Connections;

namespace Reactive.MySql.Changes.Live.Rounds;

/// <summary>Opens snapshots, on connections of their own to the server whose log is followed. Its callers bound their number.</summary>
internal sealed class SnapshotPool
{
    private const int MostIdle = 2;

    private readonly Lock _gate = new();
    private readonly Stack<Connection> _idle = [];
    private readonly Dictionary<Connection, long> _busy = [];
    private readonly WatchHub _hub;
    private readonly ConnectionFactory _factory;
    private readonly CommitHistory _history;
    private readonly CancellationToken _ended;

    public SnapshotPool(WatchHub hub, ConnectionFactory factory, CommitHistory history, CancellationToken ended)
    {
        _hub = hub;
        _factory = factory;
        _history = history;
        _ended = ended;
        ended.UnsafeRegister(_ => CloseAll(), null);
    }

    /// <exception cref="CannotMaintainException">The server has no connection to spare, or its address leads to several.</exception>
    public async Task<ReadSnapshot> OpenAsync()
    {
        Connection connection = TakeIdle() ?? await ConnectAsync().ConfigureAwait(false);
        try
        {
            // Until it is known what the snapshot sees, no commit may be dropped.
            SetBusy(connection, visible: 0);
            _ended.ThrowIfCancellationRequested();
            Moment moment = _hub.Now();
            (long visible, _) = await _history.ProveAsync(connection, _ended).ConfigureAwait(false);
            SetBusy(connection, visible);
            var snapshot = new ReadSnapshot(connection, visible, moment, _ended);
            await snapshot.BeginAsync().ConfigureAwait(false);
            return snapshot;
        }
        catch
        {
            Release(connection, isReusable: false);
            throw;
        }
    }

    /// <summary>Ends a snapshot. It never throws.</summary>
    public async Task CloseAsync(ReadSnapshot snapshot)
    {
        Task commit = snapshot.Connection.RunAsync($"COMMIT AND NO CHAIN NO RELEASE", _ended);
        await commit.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Release(snapshot.Connection, commit.IsCompletedSuccessfully);
    }

    /// <summary>Drops the commits that no snapshot needs.</summary>
    public void TrimHistory()
    {
        lock (_gate)
            _history.Trim(_busy.Values.DefaultIfEmpty(long.MaxValue).Min());
    }

    private async Task<Connection> ConnectAsync()
    {
        Connection? connection = null;
        try
        {
            connection = await _factory.OpenAsync(_ended).ConfigureAwait(false);
            if (!_history.IsOfServer(connection))
                throw new CannotMaintainException("Its address leads to several servers.");

            // A table that is locked for long must not hold up the watches of other tables.
            int lockWait = connection.State.Server.ShortestLockWaitSeconds;
            await Task.WhenAll(
                connection.RunAsync($"SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ", _ended),
                connection.RunAsync(Sql.Raw($"SET autocommit = 1, wait_timeout = 3600, lock_wait_timeout = {lockWait}"), _ended))
                .ConfigureAwait(false);
            return connection;
        }
        catch (Exception error)
        {
            connection?.CloseAsync().Forget();
            if (error is MySqlException { Number: 1040 or 1203 or 1226 })
                throw new CannotMaintainException("The server allows no further connection for a snapshot.");
            throw;
        }
    }

    private Connection? TakeIdle()
    {
        lock (_gate)
        {
            Connection? connection;
            while (_idle.TryPop(out connection) && !connection.IsOpen)
                continue;
            return connection;
        }
    }

    private void SetBusy(Connection connection, long visible)
    {
        lock (_gate)
            _busy[connection] = visible;
    }

    private void Release(Connection connection, bool isReusable)
    {
        lock (_gate)
        {
            _busy.Remove(connection);
            if (isReusable && _idle.Count < MostIdle && !_ended.IsCancellationRequested)
            {
                _idle.Push(connection);
                return;
            }
        }

        connection.CloseAsync().Forget();
    }

    private void CloseAll()
    {
        Connection[] all;
        lock (_gate)
        {
            all = [.. _idle, .. _busy.Keys];
            _idle.Clear();
        }

        Array.ForEach(all, connection => connection.CloseAsync().Forget());
    }
}
