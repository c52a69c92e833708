using System.Collections.Concurrent;
using Reactive.MySql.Changes.Live.Commits;
using Reactive.MySql.Connections;
using Reactive.MySql.Execution;

namespace Reactive.MySql.Changes.Live.Rounds;

/// <summary>
/// Keeps one snapshot open for all the maintained watches of an epoch, and decides when a <see cref="Round"/> moves them on.
/// </summary>
internal sealed class Maintainer
{
    // An open snapshot keeps the server from purging the old versions of whatever is written meanwhile.
    private static readonly TimeSpan OldestWhileWritten = TimeSpan.FromSeconds(10), Oldest = TimeSpan.FromMinutes(5);
    private static readonly TimeSpan OldestWithLocks = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(1), PauseForNewcomers = TimeSpan.FromMilliseconds(5);
    private static readonly TimeSpan PauseWithoutProof = TimeSpan.FromMilliseconds(25), LongestRound = TimeSpan.FromMinutes(1);

    private readonly ConcurrentQueue<(Cohort Cohort, ReadSnapshot Snapshot, TaskCompletionSource Done)> _arriving = [];
    private readonly ConcurrentQueue<Member> _leaving = [], _confirming = [];
    private readonly Signal _news = new();
    private readonly Cohort _cohort = new();
    private readonly TimeProvider _time;
    private readonly SnapshotPool _snapshots;
    private readonly CommitHistory _history;
    private readonly CancellationToken _ended;
    private ReadSnapshot? _present;

    /// <summary>The commits up to this one are in the present snapshot, or concern no member.</summary>
    private long _settled;

    /// <summary>When the first commit arrived that concerns a member, and that no round has taken up.</summary>
    private long? _concernedSince;
    private bool _lacksProof;

    public Maintainer(ClientContext client, SnapshotPool snapshots, CommitHistory history, CancellationToken ended)
    {
        _time = client.Options.TimeProvider;
        _snapshots = snapshots;
        _history = history;
        _ended = ended;
        Background.Run(RunAsync);
    }

    public void OnCommitted() => _news.Set();

    /// <summary>Takes over some members and their snapshot. It completes when that has been closed.</summary>
    public async Task AdoptAsync(Cohort cohort, ReadSnapshot snapshot)
    {
        var done = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        _arriving.Enqueue((cohort, snapshot, done));
        _news.Set();
        await done.Task.WaitAsync(_ended).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    /// <summary>Has a member's result published again from a snapshot that opens after this call.</summary>
    public void Confirm(Member member)
    {
        _confirming.Enqueue(member);
        _news.Set();
    }

    public void Remove(Member member)
    {
        member.End();
        _leaving.Enqueue(member);
        _news.Set();
    }

    private async Task RunAsync()
    {
        while (!_ended.IsCancellationRequested)
        {
            TakeNews();
            if (_cohort.Members.Count == 0 && _present is { } unused)
            {
                _present = null;
                await _snapshots.CloseAsync(unused).ConfigureAwait(false);
            }

            TimeSpan wait = TimeUntilRound();
            if (wait == TimeSpan.Zero)
                await RunRoundAsync().ConfigureAwait(false);
            else
                await _news.Task.WaitAsync(wait, _time, _ended).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private void TakeNews()
    {
        long since = _news.Reset() ?? System.Diagnostics.Stopwatch.GetTimestamp(), latest = _history.Latest;
        while (_leaving.TryDequeue(out Member? member))
            _cohort.Remove(member);
        if (_concernedSince is null && _cohort.Members.Count > 0 && _cohort.IsChangedBy(_history.Between(_settled, latest)))
            _concernedSince = since;
        _settled = latest;
        _snapshots.TrimHistory();
    }

    private TimeSpan TimeUntilRound()
    {
        if (_present is null)
            return _arriving.IsEmpty ? Timeout.InfiniteTimeSpan : TimeSpan.Zero;

        TimeSpan pause = _cohort.Intervals.Keys.Append(LongestPause).Min();
        TimeSpan due = !_arriving.IsEmpty || !_confirming.IsEmpty ? PauseForNewcomers
            : _concernedSince is not null ? _lacksProof && pause < PauseWithoutProof ? PauseWithoutProof : pause
            : _settled > _present.Visible ? OldestWhileWritten
            : Oldest;

        // The next snapshot locks nothing, unless there is a change for it to read.
        if (_present.KeepsLocks && due > OldestWithLocks)
            due = OldestWithLocks;

        // A timer counts in whole milliseconds.
        TimeSpan left = due - _time.GetElapsedTime(_present.Moment.Timestamp);
        return left < TimeSpan.FromMilliseconds(1) ? TimeSpan.Zero : left;
    }

    private async Task RunRoundAsync()
    {
        // These are taken before the snapshot opens, which must be newer than theirs.
        var arrivals = TakeAll(_arriving);
        List<Member> waiting = [.. TakeAll(_confirming), .. arrivals.SelectMany(arrival => arrival.Cohort.Members)];
        List<(Cohort Cohort, ReadSnapshot Snapshot)> cohorts = [.. arrivals.Select(arrival => (arrival.Cohort, arrival.Snapshot))];
        if (_present is not null)
            cohorts.Insert(0, (_cohort, _present));
        _present = null;

        try
        {
            _present = await _snapshots.OpenAsync().WaitAsync(LongestRound, _ended).ConfigureAwait(false);
            IReadOnlyCollection<Member> advanced =
                await new Round(_present, _history, _ended).RunAsync(cohorts).WaitAsync(LongestRound, _ended).ConfigureAwait(false);
            if (_concernedSince is { } since)
                WatchMetrics.RecordLag(since);
            Array.ForEach([.. advanced.Where(member => member.HasEnded)], _cohort.Remove);
            foreach (Member member in arrivals.SelectMany(arrival => arrival.Cohort.Members).Where(member => !member.HasEnded))
                _cohort.Add(member);
            foreach (Member member in waiting.Where(member => _cohort.Members.Contains(member)))
                member.Watch.Confirm(_present.Moment, member);
            _lacksProof = _present.Visible < _settled;
            _settled = _present.Visible;
        }
        catch (Exception error)
        {
            Abandon(cohorts, error);
        }

        _concernedSince = null;
        await Task.WhenAll(cohorts.Select(each => _snapshots.CloseAsync(each.Snapshot))).ConfigureAwait(false);
        arrivals.ForEach(arrival => arrival.Done.SetResult());
    }

    // A connection that has stalled is of no more use, and cutting it ends what is left of the round.
    private void Abandon(List<(Cohort Cohort, ReadSnapshot Snapshot)> cohorts, Exception error)
    {
        Member[] members = [.. cohorts.SelectMany(each => each.Cohort.Members)];
        if (!_ended.IsCancellationRequested && members is [Member first, ..])
            first.Watch.OnOutOfStep(error);
        foreach (Member member in members)
        {
            member.End();
            _cohort.Remove(member);
        }

        foreach (ReadSnapshot? snapshot in cohorts.Select(each => each.Snapshot).Append(_present))
            snapshot?.Connection.Abort(null);
    }

    private static List<T> TakeAll<T>(ConcurrentQueue<T> queue)
    {
        List<T> items = [];
        while (queue.TryDequeue(out T? item))
            items.Add(item);
        return items;
    }
}
