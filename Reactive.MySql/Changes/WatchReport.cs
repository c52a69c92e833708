namespace Reactive.MySql;

/// <summary>How a live query follows a change, from the dearest way to the cheapest.</summary>
public enum WatchPlan
{
    /// <summary>It runs the whole query again.</summary>
    Whole,

    /// <summary>It reads all the rows of the groups that changed.</summary>
    Groups,

    /// <summary>It reads the rows that changed, and adjusts the totals of their groups.</summary>
    Totals,

    /// <summary>It reads the rows that changed, and puts them in their places.</summary>
    Rows,
}

/// <summary>How one update of a live query came about.</summary>
/// <param name="Plan">How the query follows a change.</param>
/// <param name="Reason">Why it has no cheaper plan; empty for <see cref="WatchPlan.Rows"/> and <see cref="WatchPlan.Totals"/>.</param>
/// <param name="RowsRead">The rows that the server read for this update, by its handler counters. The first update reads them all.</param>
public sealed record WatchReport(WatchPlan Plan, string Reason, long RowsRead);
