using Reactive.MySql.Changes.Live.Commits;
using Reactive.MySql.Changes.Live.Plans;
using Reactive.MySql.Changes.Live.Views;

namespace Reactive.MySql.Changes.Live.Rounds;

/// <summary>The watches whose results are as of one snapshot, filed so that a change finds those it concerns without asking each.</summary>
internal sealed class Cohort
{
    private readonly Dictionary<RowSource, Family> _families = new(ReferenceEqualityComparer.Instance);

    public HashSet<Member> Members { get; } = [];

    /// <summary>How many members have each <see cref="WatchOptions.MinInterval"/>.</summary>
    public Dictionary<TimeSpan, int> Intervals { get; } = [];

    public void Add(Member member)
    {
        Members.Add(member);
        TimeSpan interval = member.Watch.Request.Options.MinInterval;
        Intervals[interval] = Intervals.GetValueOrDefault(interval) + 1;
        foreach ((View view, RouteFilter filter) in member.Parts)
        {
            _families.TryAdd(view.Plan.Source!, new Family(view.Plan));
            _families[view.Plan.Source!].Add(new Place(member, view, filter));
        }
    }

    public void Remove(Member member)
    {
        if (!Members.Remove(member))
            return;
        TimeSpan interval = member.Watch.Request.Options.MinInterval;
        Intervals[interval]--;
        if (Intervals[interval] == 0)
            Intervals.Remove(interval);
        foreach ((View view, RouteFilter filter) in member.Parts)
        {
            Family family = _families[view.Plan.Source!];
            family.Remove(new Place(member, view, filter));
            if (family.All.Count == 0)
                _families.Remove(view.Plan.Source!);
        }
    }

    public bool IsChangedBy(CommitSummary commits) => _families.Values.Any(family => family.Plan.Dependencies.IsChangedBy(commits));

    /// <summary>The views that a step may change, by their members.</summary>
    public async Task<ILookup<Member, Concern>> FindConcernedAsync(Step step)
    {
        IEnumerable<Concern>[] found = await Task.WhenAll(_families.Values
            .Where(family => family.Plan.Dependencies.IsChangedBy(step.Commits)).Select(family => family.FindAsync(step)))
            .ConfigureAwait(false);
        return found.SelectMany(concerns => concerns).ToLookup(concern => concern.Place.Member);
    }
}
