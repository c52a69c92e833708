using Reactive.MySql.Protocol.Binlog;

namespace Reactive.MySql.Changes.Live.Plans;

/// <summary>How the watches of one text are kept fresh. SQL in it is kept as a <see cref="Template"/>.</summary>
/// <param name="Dependencies">What its result depends on.</param>
/// <param name="Kind">How it follows a change.</param>
/// <param name="Reason">Why it has no cheaper plan.</param>
internal sealed record QueryPlan(Dependencies Dependencies, WatchPlan Kind, string Reason)
{
    /// <summary>The rows that it is made from; null if they are not understood, so that any change to its tables counts.</summary>
    public RowSource? Source { get; init; }

    /// <summary>What it makes of those rows; null if only running it tells.</summary>
    public ResultShape? Shape { get; init; }

    /// <summary>How its groups are added up, if they can be.</summary>
    public Folding? Folding { get; init; }
}

/// <summary>The joined and filtered rows of a query.</summary>
/// <param name="From">Its tables.</param>
/// <param name="Where">Its condition.</param>
/// <param name="Tables">Each of the tables.</param>
/// <param name="Routes">How to find the watches that a row concerns, if they differ in a condition.</param>
internal sealed record RowSource(string From, string Where, SourceTable[] Tables, RoutePlan? Routes)
{
    public string Clauses => $"FROM {From} WHERE ({Where})";
}

/// <param name="Name">The table, in lower case.</param>
/// <param name="SearchKey">The columns by which its changed rows are found, as the query would write them.</param>
/// <param name="OuterJoin">For the right side of a LEFT JOIN, the FROM clause up to the end of that join.</param>
internal sealed record SourceTable(TableName Name, string[] SearchKey, string? OuterJoin);

/// <summary>The result of a query as ordered rows that each have an identity: the keys of their tables' rows, or their group.</summary>
/// <param name="SelectList">The user's select list.</param>
/// <param name="Width">How many columns that has.</param>
/// <param name="Identity">What tells the rows apart.</param>
/// <param name="Order">What the user sorts them by.</param>
internal sealed record ResultShape(string SelectList, int Width, KeyPart[] Identity, KeyPart[] Order)
{
    /// <summary>Whether its rows are groups. An aggregate without GROUP BY has one, with an empty identity.</summary>
    public bool IsGrouped { get; init; }

    public string? Having { get; init; }

    public bool HavingAggregates { get; init; }

    /// <summary>A number, or the place of a value.</summary>
    public string? Limit { get; init; }

    public string? Offset { get; init; }

    /// <summary>Which of <see cref="Order"/> hold an aggregate.</summary>
    public bool[] OrderAggregates { get; init; } = [];

    public string GroupBy =>
        IsGrouped && Identity.Length > 0 ? $" GROUP BY {string.Join(", ", Identity.Select(part => part.Expression))}" : "";

    public string OrderBy => Order.Length == 0
        ? ""
        : $" ORDER BY {string.Join(", ", Order.Select(part => part.IsDescending ? $"{part.Expression} DESC" : part.Expression))}";

    public IEnumerable<string> IdentityColumns => Identity.Select(ForEachRow);

    /// <summary>The user's columns, then the identity, then the order.</summary>
    public string Columns => string.Join(
        ", ", [SelectList, .. IdentityColumns, .. Order.Select((part, i) => OrderAggregates[i] ? part.Sql : ForEachRow(part))]);

    // Under ONLY_FULL_GROUP_BY the server does not see that a function of a grouped expression is the same for the whole group.
    private string ForEachRow(KeyPart part) => IsGrouped ? $"MIN({part.Sql})" : part.Sql;
}
