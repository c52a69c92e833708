namespace Reactive.MySql.Values.Mapping;

/// <summary>
/// Shares a join's columns out among the items of a tuple, each of which takes a run of them. The best split cuts through the fewest
/// tables, and then uses the most columns.
/// </summary>
/// <param name="columns">The result's columns.</param>
/// <param name="isSingle">For each item, whether it takes exactly one column.</param>
/// <param name="plan">Plans an item from a start up to an end, or throws <see cref="InvalidOperationException"/>.</param>
internal sealed class TupleSplitter(ColumnSet columns, bool[] isSingle, Func<int, int, int, ValuePlan> plan)
{
    private readonly Dictionary<(int Item, int Start), Choice?> _best = [];
    private (int Item, InvalidOperationException? Error) _furthestFailure = (-1, null);

    /// <returns>Null if two splits are equally good and give a member different columns.</returns>
    /// <exception cref="InvalidOperationException">No split gives every item its columns.</exception>
    public ValuePlan[]? Split() => Choose(0, 0) switch
    {
        null => throw _furthestFailure.Error ?? new InvalidOperationException(
            $"Cannot map the columns ({columns}) to a tuple: some are left over. Select each item's columns together, in order."),
        { IsAmbiguous: true } => null,
        var only => only.Items,
    };

    private Choice? Choose(int item, int start)
    {
        if (item == isSingle.Length)
            return start == columns.Count ? new Choice([], 0, IsAmbiguous: false) : null;
        if (_best.TryGetValue((item, start), out Choice? known))
            return known;

        Choice[] best = Candidates(item, start).GroupBy(choice => (choice.CutTables, -choice.Ordinals.Count()))
            .MinBy(group => group.Key)?.ToArray() ?? [];
        bool differ = best.Any(choice => choice.IsAmbiguous || !choice.Ordinals.SequenceEqual(best[0].Ordinals));
        _best[(item, start)] = best.Length == 0 ? null : best[0] with { IsAmbiguous = differ };
        return _best[(item, start)];
    }

    // From the longest run down: once a run lacks a column, every shorter one does.
    private IEnumerable<Choice> Candidates(int item, int start)
    {
        bool isLast = item == isSingle.Length - 1;
        int longest = isSingle[item] ? start + 1 : isLast ? columns.Count : EndOfDistinctNames(start, isSingle.Length - item - 1);
        for (int end = longest; end > start; end--)
        {
            if (TryPlan(item, start, end) is not { } value)
                yield break;
            if (Choose(item + 1, end) is { } rest)
                yield return new Choice([value, .. rest.Items], rest.CutTables + (CutsTable(end) ? 1 : 0), rest.IsAmbiguous);
            if (isLast)
                yield break;
        }
    }

    private int EndOfDistinctNames(int start, int laterItems)
    {
        int end = start + 1;
        while (end < columns.Count - laterItems && !new ColumnScope(columns, start, end).Has(columns[end].Name))
            end++;
        return end;
    }

    private bool CutsTable(int end) => end < columns.Count && columns[end].Table.Length > 0 && columns[end].Table == columns[end - 1].Table;

    private ValuePlan? TryPlan(int item, int start, int end)
    {
        try
        {
            return end > columns.Count ? null : plan(item, start, end);
        }
        catch (InvalidOperationException error)
        {
            if (item > _furthestFailure.Item)
                _furthestFailure = (item, error);
            return null;
        }
    }

    private sealed record Choice(ValuePlan[] Items, int CutTables, bool IsAmbiguous)
    {
        public IEnumerable<(int, string)> Ordinals =>
            Items.SelectMany(item => item.GetColumns()).Select(column => (column.Ordinal, column.Member));
    }
}
