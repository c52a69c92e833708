using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using Reactive.MySql.Changes.Log;
using Reactive.MySql.Connections;
using Reactive.MySql.Execution;
using Reactive.MySql.Protocol.Binlog.Positions;

namespace Reactive.MySql.Changes.Live;

/// <summary>What the watches of one client share: a reader of the log while there are any, and a small part of the pool.</summary>
internal sealed class WatchHub
{
    private const int MostRunsAtOnce = 8;

    private static readonly ConditionalWeakTable<ClientContext, WatchHub> Hubs = [];

    private readonly ClientContext _client;
    private readonly Lock _gate = new();
    private readonly HashSet<Watcher> _watchers = [];
    private readonly ConcurrentDictionary<string, LogPosition> _visibleByServer = new();
    private LogFollower? _follower;
    private LogState? _state;

    private WatchHub(ClientContext client)
    {
        _client = client;
        Turns = new SemaphoreSlim(Math.Clamp(client.Options.MaxPoolSize / 2, 1, MostRunsAtOnce));
    }

    /// <summary>Taken for each run of a query, so that many watches leave the pool to the application.</summary>
    public SemaphoreSlim Turns { get; }

    public static WatchHub Of(ClientContext client) => Hubs.GetValue(client, static client => new WatchHub(client));

    /// <summary>
    /// The watcher first turns stale once the log is being followed, so no commit can fall between its first run and that.
    /// </summary>
    public Watcher Join()
    {
        var watcher = new Watcher();
        lock (_gate)
        {
            _watchers.Add(watcher);
            _follower ??= new LogFollower(_client, this);
            if (_state is not null)
                watcher.MarkStale(_state.Position);
        }

        return watcher;
    }

    public void Leave(Watcher watcher)
    {
        LogFollower? idle = null;
        lock (_gate)
        {
            if (_watchers.Remove(watcher) && _watchers.Count == 0)
                (idle, _follower, _state) = (_follower, null, null);
        }

        idle?.Stop();
    }

    /// <summary>Makes a connection fit for a watcher's next run, and finds the watcher's tables if they are not known.</summary>
    /// <returns>Whether the connection is known to see the position.</returns>
    public async Task<bool> PrepareAsync(
        Watcher watcher, LogPosition position, Connection connection, Func<TableFinder, Task<Dependencies>> find, CancellationToken token)
    {
        LogState? state;
        lock (_gate)
            state = watcher.Dependencies is null ? _state : null;

        // The finder keeps what it reads, so it must not read definitions from before the last change.
        position = state?.Position ?? position;
        string server = connection.State.Server.Identity;
        if (!_visibleByServer.TryGetValue(server, out LogPosition? visible) || !visible.Includes(position))
        {
            if (!await LogVisibility.WaitAsync(connection, position, token).ConfigureAwait(false))
                return false;
            _visibleByServer[server] = position;
        }

        if (state is null)
            return true;
        Dependencies found = await find(state.Finder).ConfigureAwait(false);
        state.Source.RequireLogged(found.Tables);
        lock (_gate)
            watcher.Dependencies = _state?.Finder == state.Finder ? found : null;
        return true;
    }

    public void OnCommitted(LogFollower follower, LogSource source, LogPosition position, CommitSummary commits)
    {
        lock (_gate)
        {
            if (follower != _follower)
                return;

            bool isNew = _state?.Source != source;
            if (isNew)
                _visibleByServer.Clear();
            _state = new LogState(source, position, isNew || commits.Redefined.Count > 0 ? new TableFinder() : _state!.Finder);
            foreach (Watcher watcher in _watchers)
            {
                if (isNew || watcher.Dependencies?.IncludeAny(commits.Redefined) == true)
                    watcher.Dependencies = null;
                if (watcher.Dependencies is null || commits.MayChangeAnything || watcher.Dependencies.IncludeAny(commits.Changed))
                    watcher.MarkStale(position);
            }
        }
    }

    public void OnFailed(LogFollower follower, Exception error)
    {
        lock (_gate)
        {
            if (follower != _follower)
                return;
            foreach (Watcher watcher in _watchers)
                watcher.Fail(error);
            _watchers.Clear();
            (_follower, _state) = (null, null);
        }
    }

    private sealed record LogState(LogSource Source, LogPosition Position, TableFinder Finder);
}
