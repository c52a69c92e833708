using System.Runtime.CompilerServices;
using Reactive.MySql.Changes.Live.Commits;
using Reactive.MySql.Connections;
using Reactive.MySql.Execution;
using Reactive.MySql.Routing;

namespace Reactive.MySql.Changes.Live;

/// <summary>
/// What the watches of one side of a client share: equal watches, a reader of the log while any needs it, and part of the pool.
/// </summary>
internal sealed class WatchHub
{
    private const int MostRunsAtOnce = 8;

    private static readonly ConditionalWeakTable<ClientContext, WatchHub[]> Hubs = [];

    private readonly Lock _gate = new();
    private readonly Dictionary<Key, SharedWatch> _watches = [];
    private readonly HashSet<SharedWatch> _following = [];
    private TaskCompletionSource<LogEpoch> _epoch = NewPromise();
    private LogFollower? _follower;
    private long _moments;

    private WatchHub(ClientContext client, Access access, SemaphoreSlim turns)
    {
        Client = client;
        Access = access;
        Turns = turns;
    }

    public ClientContext Client { get; }

    public Access Access { get; }

    /// <summary>Taken for each use of the pool, so that many watches leave most of that to the application.</summary>
    public SemaphoreSlim Turns { get; }

    public static WatchHub Of(ClientContext client, Access access) => Hubs.GetValue(client, static client =>
    {
        var turns = new SemaphoreSlim(Math.Clamp(client.Options.MaxPoolSize / 2, 1, MostRunsAtOnce));
        return [new(client, Access.ReadWrite, turns), new(client, Access.ReadOnly, turns)];
    })[access == Access.ReadWrite ? 0 : 1];

    public Moment Now() => new(Interlocked.Increment(ref _moments), Client.Options.TimeProvider.GetTimestamp());

    public SharedWatch Join(WatchRequest request, bool explains)
    {
        lock (_gate)
        {
            if (_watches.TryGetValue(request.Identity, out SharedWatch? watch))
                watch.OnJoined();
            else
                watch = _watches[request.Identity] = new SharedWatch(this, request.Fresh());
            watch.Subscribers = (watch.Subscribers.All + 1, watch.Subscribers.Explaining + (explains ? 1 : 0));
            return watch;
        }
    }

    public void Leave(SharedWatch watch, bool explains)
    {
        lock (_gate)
        {
            watch.Subscribers = (watch.Subscribers.All - 1, watch.Subscribers.Explaining - (explains ? 1 : 0));
            if (watch.Subscribers.All > 0)
                return;
            Unlist(watch);
        }

        watch.Stop();
    }

    /// <summary>The watch has ended, so a new subscriber gets a new one.</summary>
    public void Forget(SharedWatch watch)
    {
        lock (_gate)
            Unlist(watch);
        StopFollowing(watch);
    }

    /// <summary>Waits until the log is being followed, so that no commit can fall between a watch's first run and that.</summary>
    public Task<LogEpoch> WaitForEpochAsync(SharedWatch watch, CancellationToken token)
    {
        lock (_gate)
        {
            // One that was following when the log failed gets that error. One that comes later tries anew.
            if (_following.Add(watch) && _follower is null)
            {
                _epoch = NewPromise();
                _follower = new LogFollower(this);
            }

            return _epoch.Task.WaitAsync(token);
        }
    }

    public void StopFollowing(SharedWatch watch)
    {
        LogFollower? idle = null;
        lock (_gate)
        {
            if (_following.Remove(watch) && _following.Count == 0)
                (idle, _follower) = (_follower, null);
        }

        idle?.Stop();
    }

    public void OnFollowing(LogFollower follower, LogEpoch epoch) => Update(follower, () => _epoch.SetResult(epoch));

    public void OnInterrupted(LogFollower follower) => Update(follower, () => _epoch = NewPromise());

    public void OnFailed(LogFollower follower, Exception error) => Update(follower, () =>
    {
        _epoch.SetException(error);
        _epoch.Task.Forget();
        _follower = null;
    });

    private static TaskCompletionSource<LogEpoch> NewPromise() => new(TaskCreationOptions.RunContinuationsAsynchronously);

    private void Update(LogFollower follower, Action change)
    {
        lock (_gate)
        {
            if (follower == _follower)
                change();
        }
    }

    private void Unlist(SharedWatch watch)
    {
        if (_watches.GetValueOrDefault(watch.Request.Identity) == watch)
            _watches.Remove(watch.Request.Identity);
    }
}
