using System.Collections;
using System.Collections.Immutable;

namespace Reactive.MySql.Changes.Live.Views;

/// <summary>A row of a maintained result, with what it is sorted and known by.</summary>
internal sealed class Entry(Row row, Key identity, Key order)
{
    public Row Row => row;

    public Key Identity => identity;

    public Key Order => order;
}

/// <summary>The entries that one change put into a result or took out of it.</summary>
/// <param name="Before">The <see cref="ResultRows.Version"/> that it changed.</param>
/// <param name="Entries">The entries.</param>
internal sealed record Edit(object Before, List<Entry> Entries);

/// <summary>One result of a live query. It never changes, and a maintained one shares most of its memory with the one before.</summary>
internal sealed class ResultRows : IReadOnlyList<Row>
{
    private readonly List<Row>? _rows;
    private readonly ImmutableSortedSet<Entry>? _entries;

    public ResultRows(List<Row> rows) => _rows = rows;

    public ResultRows(ImmutableSortedSet<Entry> entries, ImmutableList<Edit> recentEdits)
    {
        _entries = entries;
        RecentEdits = recentEdits;
    }

    /// <summary>Stands for this result without keeping its rows alive.</summary>
    public object Version { get; } = new();

    public ImmutableList<Edit> RecentEdits { get; } = [];

    public int Count => _rows?.Count ?? _entries!.Count;

    public Row this[int index] => _rows?[index] ?? _entries![index].Row;

    /// <summary>The places of the rows that only one of two results has.</summary>
    /// <returns>Null unless this one came from the other by a few changes.</returns>
    public (List<int> Removed, List<int> Added)? EditsSince(ResultRows earlier)
    {
        int start = RecentEdits.FindIndex(edit => edit.Before == earlier.Version);
        if (start < 0 && earlier != this)
            return null;

        HashSet<Entry> edited = [.. RecentEdits.Skip(start < 0 ? RecentEdits.Count : start).SelectMany(edit => edit.Entries)];
        List<int> PlacesIn(ResultRows rows) => [.. edited.Select(rows.PlaceOf).Where(place => place >= 0).Order()];
        return (PlacesIn(earlier), PlacesIn(this));
    }

    public bool HasSameRows(ResultRows other)
    {
        static IEnumerable<string> Describe(Row row) => row.Columns.Select(column => column.ToString());
        return this == other || (Count == other.Count && this.Zip(other).All(pair => pair.First.HasSameBytes(pair.Second))
            && (Count == 0 || Describe(this[0]).SequenceEqual(Describe(other[0]))));
    }

    public IEnumerator<Row> GetEnumerator() => (_rows ?? _entries!.Select(entry => entry.Row)).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private int PlaceOf(Entry entry) => _entries!.IndexOf(entry) is >= 0 and int place && _entries[place] == entry ? place : -1;
}
