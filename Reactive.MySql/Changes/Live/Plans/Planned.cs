using Reactive.MySql.Statements;

namespace Reactive.MySql.Changes.Live.Plans;

/// <summary>The plans of a watch's queries, which are maintained all together or not at all.</summary>
internal sealed class Planned(QueryPlan[] plans, Catalog catalog, LiveQuery[] queries)
{
    private Catalog? _catalog = Array.TrueForAll(plans, plan => plan.Source is not null) ? catalog : null;

    public QueryPlan[] Plans => plans;

    /// <summary>Whether snapshots follow the changes to its rows, if only to tell when it has to run.</summary>
    public bool IsMaintained => Array.TrueForAll(plans, plan => plan.Source is not null);

    public string Reason => Array.Find(plans, plan => plan.Source is null)!.Reason;

    /// <summary>Whether its result stays the same for as long as the log shows no change to its tables.</summary>
    public bool ChangesOnlyWithLog =>
        Array.TrueForAll(plans, plan => plan.Dependencies.Tables.Any() && plan.Dependencies.Tables.All(table => table.IsInnoDb))
        && Array.TrueForAll(queries, query => StableWords.FindUnstable(new TokenList(query.Text, SqlDialect.Default)) is null);

    /// <summary>A catalog keeps all later ones alive, so only the load that has to check it may hold on to it.</summary>
    public Catalog TakeCatalog()
    {
        Catalog taken = _catalog!;
        _catalog = null;
        return taken;
    }
}
