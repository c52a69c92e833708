using System.Diagnostics;
using Reactive.MySql.Connections;

namespace Reactive.MySql.Changes.Live.Rounds;

/// <summary>
/// Reads the first result of each maintained watch, apart from the rounds, so that a slow query holds up no watch that is running.
/// Quick loads of one text share a snapshot, which then goes to the <see cref="Maintainer"/> with them.
/// </summary>
internal sealed class Loader(SnapshotPool snapshots, Maintainer maintainer)
{
    public const int MostAtOnce = 4;

    private static readonly TimeSpan LongestBatch = TimeSpan.FromMilliseconds(50);

    private readonly Lock _gate = new();
    private readonly OrderedDictionary<object, Queue<(Member Member, long Ticket)>> _waiting = new(ReferenceEqualityComparer.Instance);
    private long _tickets;
    private int _workers;

    public void Enqueue(Member member)
    {
        lock (_gate)
        {
            _tickets++;
            _waiting.TryAdd(member.Plans[0], []);
            _waiting[member.Plans[0]].Enqueue((member, _tickets));
            if (_workers == MostAtOnce)
                return;
            _workers++;
        }

        Background.Run(WorkAsync);
    }

    private async Task WorkAsync()
    {
        while (TakeFirst() is (Member first, long lastTicket))
        {
            try
            {
                await LoadBatchAsync(await snapshots.OpenAsync().ConfigureAwait(false), first, lastTicket).ConfigureAwait(false);
            }
            catch (Exception error)
            {
                first.Fail(error);
            }
        }
    }

    private async Task LoadBatchAsync(ReadSnapshot snapshot, Member first, long lastTicket)
    {
        var cohort = new Cohort();
        long started = Stopwatch.GetTimestamp();
        Member? member = first;
        try
        {
            do
            {
                await member.LoadAsync(snapshot).ConfigureAwait(false);
                if (!member.HasEnded)
                    cohort.Add(member);
                member = Stopwatch.GetElapsedTime(started) < LongestBatch ? TakeNext(first.Plans[0], lastTicket) : null;
            }
            while (member is not null);
        }
        catch (Exception error)
        {
            // It may have locked one table before it gave up on another, and the snapshot may now wait long for its round.
            member!.Fail(error);
            await snapshot.UnlockAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        await (cohort.Members.Count == 0 ? snapshots.CloseAsync(snapshot) : maintainer.AdoptAsync(cohort, snapshot)).ConfigureAwait(false);
    }

    /// <returns>Null, and the worker has retired, if none waits.</returns>
    private (Member Member, long LastTicket)? TakeFirst()
    {
        lock (_gate)
        {
            if (_waiting.Count == 0)
            {
                _workers--;
                return null;
            }

            // The text goes to the back, so that thousands of its watches do not hold up one of another.
            (object plan, Queue<(Member, long)> queue) = _waiting.GetAt(0);
            _waiting.RemoveAt(0);
            _waiting.Add(plan, queue);
            return (TakeNext(plan, _tickets)!, _tickets);
        }
    }

    // One that came after the snapshot opened may already have shown a later state.
    private Member? TakeNext(object plan, long lastTicket)
    {
        lock (_gate)
        {
            if (_waiting.GetValueOrDefault(plan) is not { } queue || queue.Peek().Ticket > lastTicket)
                return null;
            if (queue.Count == 1)
                _waiting.Remove(plan);
            return queue.Dequeue().Member;
        }
    }
}
