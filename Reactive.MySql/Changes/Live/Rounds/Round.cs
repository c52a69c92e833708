using Reactive.MySql.Changes.Live.Commits;
using Reactive.MySql.Connections;

namespace Reactive.MySql.Changes.Live.Rounds;

/// <summary>Moves some cohorts on to one new snapshot, and publishes what changed.</summary>
/// <param name="next">The snapshot, which was opened after all of theirs.</param>
/// <param name="history">The commits.</param>
/// <param name="token">Ends it.</param>
internal sealed class Round(ReadSnapshot next, CommitHistory history, CancellationToken token)
{
    private static readonly TimeSpan LongestLock = TimeSpan.FromMilliseconds(100);

    private readonly Dictionary<Member, long?> _advanced = [];

    /// <returns>The members that it has moved on or ended.</returns>
    public async Task<IReadOnlyCollection<Member>> RunAsync(List<(Cohort Cohort, ReadSnapshot Snapshot)> cohorts)
    {
        long through = await history.CatchUpAsync(next.Connection, token).ConfigureAwait(false);
        ReadSnapshot[] all = [next, .. cohorts.Select(each => each.Snapshot)];
        Task advancing = AdvanceAsync(cohorts, through);

        // One snapshot may wait behind an ALTER TABLE that waits for another, which the server does not see as a deadlock.
        while (!await CompletesWithinAsync(advancing, LongestLock).ConfigureAwait(false))
            Array.ForEach(all, snapshot => snapshot.UnlockAsync().Forget());
        await advancing.ConfigureAwait(false);

        Task unlocked = Task.WhenAll(all.Select(snapshot => snapshot.UnlockAsync()));
        if (_advanced.Count == 0)
        {
            await unlocked.ConfigureAwait(false);
            return [];
        }

        // A snapshot does not hide a later change of definition. One that a statement has met is in the log by now.
        Task<long> caughtUp = history.CatchUpAsync(next.Connection, token);
        await Task.WhenAll(unlocked, caughtUp).ConfigureAwait(false);
        CommitSummary later = history.Between(through, caughtUp.Result);
        foreach ((Member member, long? rowsRead) in _advanced)
        {
            if (Array.Exists(member.Plans, plan => plan.Dependencies.IsRedefinedBy(later)))
                member.End();
            if (!member.HasEnded)
                member.Publish(next.Moment, rowsRead);
        }

        return _advanced.Keys;
    }

    private static async Task<bool> CompletesWithinAsync(Task work, TimeSpan limit)
    {
        await work.WaitAsync(limit).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return work.IsCompleted;
    }

    // One by one, since they share the new snapshot's connection, on which rows may be counted.
    private async Task AdvanceAsync(List<(Cohort Cohort, ReadSnapshot Snapshot)> cohorts, long through)
    {
        foreach ((Cohort cohort, ReadSnapshot old) in cohorts)
            await AdvanceAsync(cohort, new Step(old, next, history.Between(old.Visible, through))).ConfigureAwait(false);
    }

    private async Task AdvanceAsync(Cohort cohort, Step step)
    {
        ILookup<Member, Concern> concerned = await cohort.FindConcernedAsync(step).ConfigureAwait(false);
        ILookup<bool, IGrouping<Member, Concern>> isExplained = concerned.ToLookup(views => views.Key.Watch.IsExplained);
        await Task.WhenAll(isExplained[false].Select(views => AdvanceAsync(views, step, counts: false))).ConfigureAwait(false);
        foreach (IGrouping<Member, Concern> views in isExplained[true])
            await AdvanceAsync(views, step, counts: true).ConfigureAwait(false);
    }

    private async Task AdvanceAsync(IGrouping<Member, Concern> views, Step step, bool counts)
    {
        Member member = views.Key;
        Connection[] connections = [step.Old.Connection, next.Connection];
        long? rowsRead = member.HasEnded
            ? null
            : await RowCounter.MeasureAsync(counts, connections, () => member.AdvanceAsync(step, views)).ConfigureAwait(false);
        lock (_advanced)
            _advanced[member] = rowsRead;
    }
}
