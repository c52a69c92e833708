using System.Collections.Concurrent;
using Reactive.MySql.Changes.Live.Commits;
using Reactive.MySql.Changes.Live.Plans;
using Reactive.MySql.Changes.Live.Rounds;
using Reactive.MySql.Changes.Log;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Protocol.Binlog.Positions;

namespace Reactive.MySql.Changes.Live;

/// <summary>All that lasts for as long as one connection to one server's log does. When that ends, every watch starts again.</summary>
internal sealed class LogEpoch : IDisposable
{
    private readonly Lock _gate = new();
    private readonly CancellationTokenSource _ended = new();
    private readonly ConcurrentDictionary<TableName, LiveTable> _tables = new();
    private readonly Dictionary<Dependencies, HashSet<Signal>> _listeners = [];
    private volatile Catalog _catalog = new(since: 1);

    public LogEpoch(WatchHub hub, LogSource source)
    {
        Ended = _ended.Token;
        Source = source;
        History = new CommitHistory(source.Connection.State.Server.Identity);
        var snapshots = new SnapshotPool(hub, source.Connection.Factory, History, Ended);
        Maintainer = new Maintainer(hub.Client, snapshots, History, Ended);
        Loader = new Loader(snapshots, Maintainer);
    }

    /// <summary>
    /// Cancelled only once the hub has stopped handing this epoch out, or a watch that starts again would get it for ever.
    /// </summary>
    public CancellationToken Ended { get; }

    public LogSource Source { get; }

    public CommitHistory History { get; }

    public Maintainer Maintainer { get; }

    public Loader Loader { get; }

    public Catalog Catalog => _catalog;

    public LiveTable? FindTable(TableName lowerCase) => _tables.GetValueOrDefault(lowerCase);

    /// <summary>Has the keys and columns of these tables' changes read from now on.</summary>
    /// <returns>False if the catalog is too old for that.</returns>
    public bool TryTrack(Catalog catalog, Dependencies dependencies)
    {
        lock (_gate)
        {
            if (catalog.IsOutdatedFor(dependencies))
                return false;
            foreach (LiveTable table in dependencies.Tables)
                _tables[table.Name.ToLower()] = table;
            return true;
        }
    }

    /// <summary>Sets the signal at each commit that may change a query's result, until the return value is disposed.</summary>
    public IDisposable Listen(Dependencies dependencies, Signal stale)
    {
        lock (_gate)
        {
            _listeners.TryAdd(dependencies, []);
            _listeners[dependencies].Add(stale);
        }

        return System.Reactive.Disposables.Disposable.Create(() =>
        {
            lock (_gate)
            {
                if (_listeners.GetValueOrDefault(dependencies) is { } signals && signals.Remove(stale) && signals.Count == 0)
                    _listeners.Remove(dependencies);
            }
        });
    }

    // The history comes first: a watch that the signal wakes then waits for this commit to be visible.
    public void OnCommitted(CommitSummary commits, LogPosition position)
    {
        lock (_gate)
        {
            if (commits.Redefined.Count > 0)
                Redefine(commits);
            History.Append(commits, position);
            foreach (Signal stale in _listeners.Where(group => group.Key.IsChangedBy(commits)).SelectMany(group => group.Value))
                stale.Set();
        }

        Maintainer.OnCommitted();
    }

    public void Dispose()
    {
        _ended.Cancel();
        _ended.Dispose();
    }

    private void Redefine(CommitSummary commits)
    {
        _catalog = _catalog.Replace(commits, History.Latest + 1);
        foreach (TableName table in _tables.Keys.Where(table => commits.Redefined.Any(name => name.Covers(table))))
            _tables.TryRemove(table, out _);
    }
}
