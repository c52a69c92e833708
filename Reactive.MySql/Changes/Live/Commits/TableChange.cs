using Reactive.MySql.Changes.Live.Plans;
using Reactive.MySql.Changes.Schemas;

namespace Reactive.MySql.Changes.Live.Commits;

/// <summary>What some transactions did to one table. It may list more than they changed, and never less.</summary>
internal sealed class TableChange
{
    /// <summary>Past this, running a query again is cheaper than following the keys.</summary>
    public const int MostKeys = 16 * 1024;

    /// <summary>The values of <see cref="LiveTable.SearchKey"/> of each row, before and after; null if they are not known.</summary>
    public HashSet<Key>? Keys { get; private set; } = [];

    /// <summary>The columns that updates gave another value; null if they are not known.</summary>
    public HashSet<string>? Updated { get; private set; } = new(StringComparer.OrdinalIgnoreCase);

    public bool AddsOrRemovesRows { get; set; }

    /// <summary>Whether rows were deleted by a writer whose cascades are not logged.</summary>
    public bool HidesDeletes { get; set; }

    public bool HidesUpdates { get; set; }

    public void AddKey(Key key)
    {
        Keys?.Add(key);
        if (Keys?.Count > MostKeys)
            Keys = null;
    }

    public void ForgetDetails()
    {
        Keys = null;
        Updated = null;
    }

    /// <param name="columns">Those that a query uses; null if it may use any.</param>
    public bool Concerns(HashSet<string>? columns) => AddsOrRemovesRows || Updated is null || (columns?.Overlaps(Updated) ?? true);

    public bool MayCascade(Cascade rule, LiveTable child) =>
        rule.IsOnUpdate ? HidesUpdates && Updated?.Overlaps(child.Words) != false : HidesDeletes;

    public void Add(TableChange other)
    {
        AddsOrRemovesRows |= other.AddsOrRemovesRows;
        HidesDeletes |= other.HidesDeletes;
        HidesUpdates |= other.HidesUpdates;
        if (other.Updated is null)
            Updated = null;
        if (other.Keys is null)
            Keys = null;
        Updated?.UnionWith(other.Updated!);
        foreach (Key key in Keys is null ? [] : other.Keys!)
            AddKey(key);
    }
}
