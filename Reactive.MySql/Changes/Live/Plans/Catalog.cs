using System.Collections.Concurrent;
using Reactive.MySql.Changes.Live.Commits;
using Reactive.MySql.Connections;

namespace Reactive.MySql.Changes.Live.Plans;

/// <summary>The definitions and plans that hold from one change of a definition to the next.</summary>
/// <param name="since">The number of the commit that began it. Only a connection that sees this commit may fill it.</param>
internal sealed class Catalog(long since)
{
    private const int MostPlans = 4096;

    private readonly TableFinder _finder = new();
    private readonly ConcurrentDictionary<(string Shape, string? Obstacle), QueryPlan> _plans = new();
    private volatile Successor? _successor;

    public long Since => since;

    public Catalog Replace(CommitSummary cause, long number)
    {
        _successor = new Successor(cause, new Catalog(number));
        return _successor.Catalog;
    }

    /// <summary>Whether one of these tables has been redefined since this was the present catalog.</summary>
    public bool IsOutdatedFor(Dependencies dependencies)
    {
        Successor? next = _successor;
        while (next is not null && !dependencies.IsRedefinedBy(next.Cause))
            next = next.Catalog._successor;
        return next is not null;
    }

    /// <param name="connection">Where to ask what is not known yet.</param>
    /// <param name="query">The query.</param>
    /// <param name="request">The watch that it belongs to.</param>
    /// <param name="obstacle">Why it may not be maintained, whatever its SQL is.</param>
    /// <param name="token">Cancels it.</param>
    public async Task<QueryPlan> PlanAsync(
        Connection connection, LiveQuery query, WatchRequest request, string? obstacle, CancellationToken token)
    {
        (string, string?) key = ($"{query.Shape}\0{string.Join('\0', request.Options.Tables)}", obstacle);
        if (_plans.TryGetValue(key, out QueryPlan? known))
            return known;

        Dependencies dependencies = await _finder.FindAsync(connection, query.Text, request.Tables, token).ConfigureAwait(false);
        QueryPlan plan = obstacle is null
            ? await Planner.PlanAsync(connection, query, dependencies, token).ConfigureAwait(false)
            : new QueryPlan(dependencies, WatchPlan.Whole, obstacle);
        if (_plans.Count >= MostPlans)
            _plans.Clear();
        return _plans.GetOrAdd(key, plan);
    }

    private sealed record Successor(CommitSummary Cause, Catalog Catalog);
}
