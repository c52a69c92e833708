using Reactive.MySql.Configuration;
using Reactive.MySql.Connections;
using Reactive.MySql.Protocol;
using Reactive.MySql.Routing;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Execution;

/// <summary>
/// Lets plain reads share a few pipelined connections, called lanes. A lane is borrowed like any connection and goes back
/// when it runs empty. When one falls behind, the callers queued on it are moved to connections of their own.
/// </summary>
/// <remarks>
/// Only reads take part, since moving one that was already sent repeats no effect. A view can hide a function that writes, so a lane
/// is in read-only mode: the server refuses such a statement before it runs, and it goes to a connection of its own.
/// </remarks>
internal sealed class Multiplexer(Router router, Access access, Action<Request> submitAlone)
{
    // A lane that never ran empty would keep its connection from routing, lifetime limits and other borrowers.
    private const int RequestsPerLane = 10_000;
    private const int DepthForAnotherLane = 8;
    private const int MostTicksToJoin = 2;

    // Busy machines keep a thread waiting for 50 ms now and then, and each false alarm costs a login for every queued caller.
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(100);
    private static readonly int MostLanes = Math.Clamp(Environment.ProcessorCount, 2, 8);

    private readonly Lock _gate = new();
    private readonly List<Lane> _lanes = [];
    private readonly SlowStatements _slow = new();
    private bool _isWatching;

    /// <summary>Null if the options rule it out.</summary>
    public static Multiplexer? For(Router router, Access access, Action<Request> submitAlone) =>
        router.Hosts.Options is { Multiplexing: true } options
            && OverruledOptions.WhyNothingIsShared(options, isReadOnlySide: access == Access.ReadOnly) is null
            ? new Multiplexer(router, access == Access.ReadWrite ? Access.ReadOnlyAtWriter : access, submitAlone)
            : null;

    /// <summary>Whether it failed only because its lane may not write.</summary>
    public bool MustRunAlone(Request request, Exception? error) =>
        access == Access.ReadOnlyAtWriter && request is { IsShared: true, IsAborted: false, RowCount: 0 }
        && error is MySqlException { Code: MySqlErrorCode.ReadOnlyTransaction };

    /// <returns>False if the request needs a connection of its own.</returns>
    public bool TrySubmit(Request request)
    {
        // Which server will read an executable comment, and so what the statement does, is not known yet.
        if (request.Command is not StatementCommand { Traits: SqlTraits.Query, Statement: { Parsed.HasExecutableComment: false } statement }
            || HasStream(statement.Arguments) || router.IsClosing)
        {
            return false;
        }

        Lane? lane;
        Connection? connection;
        bool mustConnect;
        lock (_gate)
        {
            if (_slow.Contains(statement.Text) || (lane = ChooseLane()) is null)
                return false;

            (request.Group, request.IsShared) = (lane, true);
            lane.IsRetired |= ++lane.Submitted == RequestsPerLane;
            connection = lane.Connection;
            mustConnect = connection is null && lane.Submitted == 1;
            if (connection is null)
                lane.Early.Add(request);
        }

        // On the caller's thread, so that a graceful close that follows this call waits for it.
        if (mustConnect)
            ConnectAsync(lane).Forget();
        connection?.Post(request);
        return true;
    }

    /// <summary>A shared request has left its lane.</summary>
    public void OnFinished(Request request, Connection connection)
    {
        router.CountStatement();
        Release((Lane)request.Group!, 1, retire: !connection.IsOpen || connection.State.HasLeftovers);
    }

    private static bool HasStream(BoundValue[] arguments) => Array.Exists(arguments, static value => value.Kind == BoundKind.Stream);

    private Lane? ChooseLane()
    {
        Lane? best = null;
        int open = 0;
        foreach (Lane lane in _lanes)
        {
            lane.IsRetired |= lane.Connection is { } held && (!router.Serves(access, held) || router.MustCatchUp(access, held));
            if (lane.IsRetired)
                continue;
            open++;
            best = best is null || (lane.Connection is not null && lane.Depth < best.Depth) ? lane : best;
        }

        if (best is not null && (best.Depth < DepthForAnotherLane || open >= MostLanes || best.Connection is null))
            return best;

        // A replica that is being waited for catches up with the writes made so far, and not with those of whoever joins later.
        if (!router.TryRent(access, out Connection? idle) && router.AwaitsWrites(access))
            return best;

        var added = new Lane { Connection = idle };
        if (!_isWatching)
            Background.Run(WatchAsync);
        _isWatching = true;
        _lanes.Add(added);
        return added;
    }

    private async Task ConnectAsync(Lane lane)
    {
        (Connection? connection, Exception? failure) = (null, null);
        try
        {
            connection = await router.RentAsync(access, CancellationToken.None).ConfigureAwait(false);
        }
        catch (Exception error)
        {
            failure = error;
        }

        lock (_gate)
        {
            lane.Connection = connection;
            if (connection is null)
                _lanes.Remove(lane);
        }

        foreach (Request request in lane.Early)
        {
            if (connection is null)
                request.Feed.Complete(failure);
            else
                connection.Post(request);
        }

        lane.Early.Clear();
    }

    /// <summary>Some requests have left the lane.</summary>
    private void Release(Lane lane, int count, bool retire)
    {
        bool isEmpty;
        lock (_gate)
        {
            lane.Finished += count;
            lane.IsRetired |= retire;
            isEmpty = lane.Depth == 0 && _lanes.Remove(lane);
        }

        if (isEmpty)
            router.Return(lane.Connection!);
    }

    private async Task WatchAsync()
    {
        for (bool isWatching = true; isWatching;)
        {
            await Task.Delay(Tick).ConfigureAwait(false);
            List<Lane> behind;
            lock (_gate)
            {
                isWatching = _isWatching = _lanes.Count > 0;

                // A closing client has no other connection to give.
                behind =
                    _lanes.FindAll(lane => lane.Connection is not null && lane.Finished < lane.SubmittedAtLastTick && !router.IsClosing);
                _lanes.ForEach(lane => lane.SubmittedAtLastTick = lane.Connection is null ? 0 : lane.Submitted);
                behind.ForEach(lane => lane.IsRetired = true);
                _lanes.ForEach(lane => lane.IsRetired |= MustGiveWay(lane));
            }

            behind.ForEach(Evacuate);
        }
    }

    // Whoever joined a lane late in its wait for a connection would get only the rest of connectTimeout. And a lane that is kept
    // busy would starve the writes and sessions that wait at a full pool.
    private bool MustGiveWay(Lane lane) => lane.Connection is null
        ? ++lane.TicksWaited >= MostTicksToJoin
        : router.Hosts.PoolOwner(lane.Connection)?.Pool is { HasRoom: false, Counts.Waiting: > 0 };

    private void Evacuate(Lane lane)
    {
        List<Request> moved = lane.Connection!.Recall(lane, out Request? running);
        if (moved.Count == 0)
            return;

        lock (_gate)
        {
            if (running?.Command is StatementCommand slow)
                _slow.OnStall(slow.Statement.Text);
        }

        Release(lane, moved.Count, retire: true);
        moved.ForEach(submitAlone);
    }

    private sealed class Lane
    {
        /// <summary>Null while it is being borrowed.</summary>
        public Connection? Connection { get; set; }

        /// <summary>The requests that came before the connection did.</summary>
        public List<Request> Early { get; } = [];

        public int Submitted { get; set; }

        public int SubmittedAtLastTick { get; set; }

        public int TicksWaited { get; set; }

        public int Finished { get; set; }

        public bool IsRetired { get; set; }

        public int Depth => Submitted - Finished;
    }
}
