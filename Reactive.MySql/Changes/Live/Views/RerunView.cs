using Reactive.MySql.Changes.Live.Plans;
using Reactive.MySql.Changes.Live.Rounds;

namespace Reactive.MySql.Changes.Live.Views;

/// <summary>A result that only running its query can give. It is at least spared the changes to rows that it does not read.</summary>
internal sealed class RerunView(QueryPlan plan, LiveQuery query) : View(plan, query)
{
    public override async Task<bool> AdvanceAsync(Step step, IReadOnlyList<Sql> changed)
    {
        Sql any = Fill($"SELECT 1 {Source.Clauses}");
        Answer[] found = await Task.WhenAll(
            from snapshot in (ReadSnapshot[])[step.Old, step.New]
            from condition in changed
            select snapshot.QueryAsync($"{any} AND {condition} LIMIT 1")).ConfigureAwait(false);
        return Array.TrueForAll(found, answer => answer.Rows.Count == 0);
    }

    protected override async Task LoadAsync(ReadSnapshot snapshot) =>
        Rows = new ResultRows((await snapshot.LoadAsync(Query.Sql, Query).ConfigureAwait(false)).Rows);
}
