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
public sealed class WatchReport
{
    internal WatchReport(WatchPlan plan, string reason, long rowsRead) => (Plan, Reason, RowsRead) = (plan, reason, rowsRead);

    /// <summary>How the query follows a change.</summary>
    public WatchPlan Plan { get; }

    /// <summary>Why it has no cheaper plan; empty for <see cref="WatchPlan.Rows"/> and <see cref="WatchPlan.Totals"/>.</summary>
    public string Reason { get; }

    /// <summary>The rows that the server read for this update, by its handler counters. The first update reads them all.</summary>
    public long RowsRead { get; }

    /// <summary>The plan, the rows read and the reason, for a log.</summary>
    public override string ToString() => $"{Plan} plan, {RowsRead} rows read. {Reason}".TrimEnd();
}
