using System.Collections.Immutable;
using System.Globalization;
using Reactive.MySql.Changes.Live.Plans;
using Reactive.MySql.Values;

namespace Reactive.MySql.Changes.Live.Views;

/// <summary>
/// The rows of a maintained result in their order. Under a LIMIT it may hold just the first ones and some spares. It then has every row
/// that sorts before its boundary, and none that sorts after it. Of those that tie with the boundary it has some, as SQL allows.
/// </summary>
internal sealed class SortedWindow : IComparer<Entry>
{
    private const int FewestSpares = 32, MostEdits = 64, LargestEdit = 1024, FewestRowsForEdits = 128;

    private readonly ResultShape _shape;
    private readonly int _offset;
    private readonly int? _limit;
    private readonly Dictionary<Key, Entry> _byIdentity = [];
    private readonly ImmutableSortedSet<Entry>.Builder _entries;
    private List<Entry> _edited = [];
    private ResultRows? _rows;
    private Key? _boundary;

    /// <param name="shape">The result.</param>
    /// <param name="values">The watch's values, which may give the LIMIT.</param>
    /// <param name="keepsAll">Whether to keep the rows behind the LIMIT too.</param>
    public SortedWindow(ResultShape shape, BoundValue[] values, bool keepsAll)
    {
        _shape = shape;
        _entries = ImmutableSortedSet.CreateBuilder(this);
        _offset = CountIn(shape.Offset, values) ?? 0;
        _limit = CountIn(shape.Limit, values);
        Capacity = _limit is int limit && !keepsAll ? _offset + limit + Math.Max(FewestSpares, limit) : int.MaxValue;
    }

    /// <summary>The most rows that it keeps.</summary>
    public int Capacity { get; }

    /// <summary>Whether it has used up its spares, so that only reading the table again can fill it.</summary>
    public bool IsShort => _boundary is not null && _entries.Count < _offset + _limit;

    /// <summary>Takes the first rows of the query, which are all of them if they are fewer than <see cref="Capacity"/>.</summary>
    public void Load(IEnumerable<Entry> entries)
    {
        foreach (Entry entry in entries)
        {
            if (!_byIdentity.TryAdd(entry.Identity, entry))
                throw new CannotMaintainException("The server keeps rows apart whose keys compare as equal.");
        }

        _entries.UnionWith(_byIdentity.Values);
        _boundary = _entries.Count >= Capacity ? _entries.Max!.Order : null;
    }

    /// <summary>Replaces the row of an identity.</summary>
    /// <param name="identity">Which row.</param>
    /// <param name="entry">Null if it is no longer in the result.</param>
    public void Put(Key identity, Entry? entry)
    {
        if (_byIdentity.TryGetValue(identity, out Entry? old))
        {
            if (entry is not null && old.Order.Equals(entry.Order) && old.Row.HasSameBytes(entry.Row))
                return;
            Remove(old);
        }

        if (entry is null || (_boundary is { } boundary && Compare(_shape.Order, entry.Order, boundary) > 0))
            return;
        _byIdentity.Add(identity, entry);
        _entries.Add(entry);
        _edited.Add(entry);
    }

    /// <summary>The result as it is now; the same object as before if no row has changed.</summary>
    public ResultRows Publish()
    {
        while (_entries.Count > Capacity)
        {
            Remove(_entries.Max!);
            _boundary = _entries.Max!.Order;
        }

        if (_rows is not null && _edited.Count == 0)
            return _rows;

        // A short result is as quickly compared whole, and its edits would outweigh it.
        ImmutableList<Edit> edits = _rows is null || _edited.Count > LargestEdit || _entries.Count < FewestRowsForEdits
            ? []
            : _rows.RecentEdits.Add(new Edit(_rows.Version, _edited));
        _edited = [];
        return _rows = _limit is int limit
            ? new ResultRows([.. Enumerable.Range(_offset, Math.Clamp(_entries.Count - _offset, 0, limit)).Select(i => _entries[i].Row)])
            : new ResultRows(_entries.ToImmutable(), edits.Count > MostEdits ? edits.RemoveAt(0) : edits);
    }

    public int Compare(Entry? x, Entry? y) =>
        Compare(_shape.Order, x!.Order, y!.Order) is not 0 and int order ? order : Compare(_shape.Identity, x.Identity, y.Identity);

    private static int Compare(KeyPart[] parts, Key left, Key right)
    {
        for (int i = 0; i < parts.Length; i++)
        {
            int order = parts[i].Compare(left.Parts[i], right.Parts[i]);
            if (order != 0)
                return parts[i].IsDescending ? -order : order;
        }

        return 0;
    }

    // More rows than this would not fit in memory anyway.
    private static int? CountIn(string? template, BoundValue[] values)
    {
        object? count = template is null || !Template.HasValues(template)
            ? template
            : values[int.Parse(template.Trim(Template.Mark), CultureInfo.InvariantCulture)].ToObject();
        return template is null ? null
            : ulong.TryParse(Convert.ToString(count, CultureInfo.InvariantCulture), CultureInfo.InvariantCulture, out ulong number)
                ? (int)Math.Min(number, int.MaxValue / 4)
                : throw new CannotMaintainException("Its LIMIT is not a whole number.");
    }

    private void Remove(Entry entry)
    {
        _byIdentity.Remove(entry.Identity);
        _entries.Remove(entry);
        _edited.Add(entry);
    }
}
