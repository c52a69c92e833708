using Reactive.MySql.Changes.Live.Views;

namespace Reactive.MySql.Changes.Live;

/// <summary>Works out what one subscriber has to change to get from the result that it has to the latest.</summary>
internal sealed class Differ<T, TKey>(Func<Row, T> map, Func<T, TKey> keyOf)
    where TKey : notnull
{
    private ResultRows _last = new([]);

    public ResultDiff<T> MoveTo(ResultRows rows)
    {
        ResultRows last = _last;
        _last = rows;
        (List<int> Removed, List<int> Added)? edits = rows.EditsSince(last);
        Dictionary<TKey, (int Place, T Row)> before = Index(last, edits?.Removed), after = Index(rows, edits?.Added);

        List<(int Old, int New, T Row)> kept = [.. after.Where(pair => before.ContainsKey(pair.Key))
            .Select(pair => (before[pair.Key].Place, pair.Value.Place, pair.Value.Row))];
        List<(int Old, int New, T Row)> same =
            kept.FindAll(row => last[row.Old].HasSameBytes(rows[row.New]) && HasSameColumns(last[row.Old], rows[row.New]));

        // Among a few edited rows, it cannot be seen whether one has moved past the others.
        HashSet<int> staying = edits is null ? LongestRising(same.ConvertAll(row => row.Old))
            : kept.Count == before.Count && kept.Count == after.Count
                && kept.TrueForAll(row => row.Old == row.New) ? [.. same.Select(row => row.Old)]
            : [];
        return new ResultDiff<T>(
            [.. after.Where(pair => !before.ContainsKey(pair.Key)).Select(pair => new PlacedRow<T>(pair.Value.Row, -1, pair.Value.Place))],
            [.. kept.Where(row => !staying.Contains(row.Old)).Select(row => new PlacedRow<T>(row.Row, row.Old, row.New))],
            [.. before.Where(pair => !after.ContainsKey(pair.Key)).Select(pair => new PlacedRow<T>(pair.Value.Row, pair.Value.Place, -1))]);
    }

    private static bool HasSameColumns(Row left, Row right) => left.ColumnSet == right.ColumnSet
        || left.Columns.Select(column => (column.Name, column.Type))
            .SequenceEqual(right.Columns.Select(column => (column.Name, column.Type)));

    /// <summary>The most numbers that can be picked in rising order. Those rows keep their order, and the rest have moved.</summary>
    private static HashSet<int> LongestRising(List<int> numbers)
    {
        List<int> ends = [];
        Dictionary<int, int> previous = [];
        foreach (int number in numbers)
        {
            int length = ~ends.BinarySearch(number);
            previous[number] = length > 0 ? ends[length - 1] : -1;
            if (length == ends.Count)
                ends.Add(number);
            else
                ends[length] = number;
        }

        HashSet<int> rising = [];
        for (int number = ends.LastOrDefault(-1); number >= 0; number = previous[number])
            rising.Add(number);
        return rising;
    }

    private Dictionary<TKey, (int Place, T Row)> Index(ResultRows rows, List<int>? places)
    {
        Dictionary<TKey, (int, T)> index = [];
        foreach ((int place, Row row) in places?.Select(place => (place, rows[place])) ?? rows.Index())
        {
            T item = map(row);
            if (!index.TryAdd(keyOf(item), (place, item)))
                throw new InvalidOperationException("Two rows of a result have the same key. Give WatchDiffs a key that is unique in it.");
        }

        return index;
    }
}
