using Reactive.MySql.Changes.Live.Commits;
using Reactive.MySql.Changes.Live.Plans;
using Reactive.MySql.Changes.Live.Views;

namespace Reactive.MySql.Changes.Live.Rounds;

/// <summary>The watches whose results are as of one snapshot, filed so that a change finds those it concerns without asking each.</summary>
internal sealed class Cohort
{
    // Fewer views than this cost less to move on than to look up.
    private const int FewestRouted = 3;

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
    public async Task<ILookup<Member, View>> FindConcernedAsync(Step step)
    {
        IEnumerable<Place>[] found = await Task.WhenAll(_families.Values
            .Where(family => family.Plan.Dependencies.IsChangedBy(step.Commits)).Select(family => family.FindAsync(step)))
            .ConfigureAwait(false);
        return found.SelectMany(places => places).ToLookup(place => place.Member, place => place.View);
    }

    private sealed record Place(Member Member, View View, RouteFilter Filter);

    /// <summary>The views of one text.</summary>
    private sealed class Family(QueryPlan plan)
    {
        private readonly Dictionary<int, Dictionary<Key, HashSet<Place>>> _byMask = [];

        public QueryPlan Plan => plan;

        public HashSet<Place> All { get; } = [];

        public void Add(Place place)
        {
            All.Add(place);
            _byMask.TryAdd(place.Filter.Mask, []);
            Dictionary<Key, HashSet<Place>> index = _byMask[place.Filter.Mask];
            foreach (Key key in place.Filter.Keys)
            {
                index.TryAdd(key, []);
                index[key].Add(place);
            }
        }

        public void Remove(Place place)
        {
            All.Remove(place);
            Dictionary<Key, HashSet<Place>> index = _byMask[place.Filter.Mask];
            foreach (Key key in place.Filter.Keys)
            {
                index[key].Remove(place);
                if (index[key].Count == 0)
                    index.Remove(key);
            }
        }

        public async Task<IEnumerable<Place>> FindAsync(Step step)
        {
            if (All.Count < FewestRouted || plan.Source!.Routes is not { } routes)
                return All;

            try
            {
                if (await step.FindChangedAsync(plan, []).ConfigureAwait(false) is not { } changed)
                    return All;
                List<Row>?[] answers =
                    await Task.WhenAll(changed.Select(condition => step.AskBothAsync(routes.Query, condition))).ConfigureAwait(false);
                return answers.Contains(null) ? All : answers.SelectMany(rows => rows!).SelectMany(row => Match(routes, row)).ToHashSet();
            }
            catch (Exception error) when (error is not OperationCanceledException)
            {
                // Each would meet the same error, and might wait for the same lock first.
                foreach (Place place in All)
                    place.Member.End();
                return All;
            }
        }

        private IEnumerable<Place> Match(RoutePlan routes, Row row)
        {
            object?[] values = [.. routes.Tests.Select((test, i) => test.Part.Read(row, i))];
            return _byMask.SelectMany(index => index.Value.GetValueOrDefault(RouteFilter.KeyOf(values, index.Key)) ?? [])
                .Where(place => place.Filter.IsWithinBounds(values));
        }
    }
}
