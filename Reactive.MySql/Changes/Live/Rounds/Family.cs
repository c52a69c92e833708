using Reactive.MySql.Changes.Live.Plans;
using Reactive.MySql.Changes.Live.Views;

namespace Reactive.MySql.Changes.Live.Rounds;

internal sealed record Place(Member Member, View View, RouteFilter Filter);

/// <summary>A view that a step may change.</summary>
/// <param name="Place">The view.</param>
/// <param name="Changed">Conditions for just those changed rows that may be its own; null for all of the step's.</param>
internal sealed record Concern(Place Place, List<Sql>? Changed);

/// <summary>The views of one text, indexed by the values in which they differ.</summary>
internal sealed class Family(QueryPlan plan)
{
    // Fewer views than this cost less to move on than to look up.
    private const int FewestRouted = 3;

    // With more changed keys than this, each view is told its own. Otherwise a round would cost the keys times the views.
    private const int MostSharedKeys = 4;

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

    public async Task<IEnumerable<Concern>> FindAsync(Step step)
    {
        IEnumerable<Concern> everyone = All.Select(place => new Concern(place, null));
        if (All.Count < FewestRouted || plan.Source!.Routes is not { } routes)
            return everyone;

        try
        {
            if (await step.FindChangedAsync(plan, []).ConfigureAwait(false) is not { } changed)
                return everyone;
            string[] keys = [.. plan.Source.Tables.SelectMany(table => table.SearchKey)];
            if (step.Commits.KeyCount > MostSharedKeys
                && await AskAsync(step, routes.Select(keys), changed).ConfigureAwait(false) is { } keyed)
                return Narrow(routes, keyed, keys, step.Commits.KeyCount);
            List<Row>? rows = await AskAsync(step, routes.Select([]), changed).ConfigureAwait(false);
            return rows?.SelectMany(row => Match(routes, row)).ToHashSet().Select(place => new Concern(place, null)) ?? everyone;
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            // Each would meet the same error, and might wait for the same lock first.
            foreach (Place place in All)
                place.Member.End();
            return everyone;
        }
    }

    /// <returns>Null if it has too many rows.</returns>
    private static async Task<List<Row>?> AskAsync(Step step, string query, List<Sql> changed)
    {
        List<Row>?[] answers = await Task.WhenAll(changed.Select(condition => step.AskBothAsync(query, condition))).ConfigureAwait(false);
        return answers.Contains(null) ? null : [.. answers.SelectMany(rows => rows!)];
    }

    private List<Concern> Narrow(RoutePlan routes, List<Row> rows, string[] keys, int most) =>
    [
        .. from row in rows
           let key = new Key([.. keys.Select((_, i) => Cells.ToValue(row, routes.Tests.Length + i))])
           from place in Match(routes, row)
           group key by place into found
           let own = found.ToHashSet()
           select new Concern(found.Key, own.Count <= most ? [Step.IsAmong(keys, own)] : null),
    ];

    private IEnumerable<Place> Match(RoutePlan routes, Row row)
    {
        object?[] values = [.. routes.Tests.Select((test, i) => test.Part.Read(row, i))];
        return _byMask.SelectMany(index => index.Value.GetValueOrDefault(RouteFilter.KeyOf(values, index.Key)) ?? [])
            .Where(place => place.Filter.IsWithinBounds(values));
    }
}
