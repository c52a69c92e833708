using Reactive.MySql.Changes.Live.Plans;
using Reactive.MySql.Changes.Live.Rounds;

namespace Reactive.MySql.Changes.Live.Views;

/// <summary>
/// A result whose rows the server gives whole: a list of joined rows, or groups that are read again when a row of theirs changes.
/// </summary>
internal sealed class RowsView(QueryPlan plan, LiveQuery query) : View(plan, query)
{
    private readonly SortedWindow _window = new(plan.Shape!, query.Values, keepsAll: false);

    // Without groups, HAVING is one more condition.
    private Sql Select =>
        Fill($"SELECT {Shape.Columns} {Source.Clauses}{(Shape is { IsGrouped: false, Having: { } test } ? $" AND ({test})" : "")}");

    private Sql Grouping => Fill(Shape is { IsGrouped: true, Having: { } test }
        ? $"{Shape.GroupBy} HAVING {(Shape.HavingAggregates ? test : $"MIN(({test}) IS TRUE)")}"
        : Shape.GroupBy);

    public override async Task<bool> AdvanceAsync(Step step, IReadOnlyList<Sql> changed)
    {
        Sql identify =
            Fill($"SELECT {string.Join(", ", Shape.IdentityColumns)}{(Shape.IsGrouped ? GroupValueColumns : "")} {Source.Clauses}");
        Sql groupBy = Fill(Shape.GroupBy);
        List<Row>?[] found = await Task.WhenAll(
            ReadAsync(step.Old, identify, changed, groupBy),
            ReadAsync(step.New, Shape.IsGrouped ? identify : Select, changed, groupBy)).ConfigureAwait(false);
        if (found is not [{ } before, { } after])
            return false;

        Dictionary<Key, Row> touched = [];
        foreach (Row row in Shape.IsGrouped ? before.Concat(after) : before)
            touched[ReadKey(Shape.Identity, row, 0)] = row;
        List<Row>? rows = Shape.IsGrouped
            ? await ReadAsync(step.New, Select, InGroups(touched.Values.Select(ReadGroupValues)), Grouping).ConfigureAwait(false)
            : after;
        if (rows is null)
            return false;

        Entry[] entries = [.. rows.Select(ToEntry)];
        if (Shape.IsGrouped && Shape.Having is null && !after.Select(row => ReadKey(Shape.Identity, row, 0)).ToHashSet()
            .IsSubsetOf(entries.Select(entry => entry.Identity)))
            throw new CannotMaintainException("Its groups cannot be found again by their values.");

        foreach (Entry entry in entries)
        {
            touched.Remove(entry.Identity);
            _window.Put(entry.Identity, entry);
        }

        foreach (Key gone in touched.Keys)
            _window.Put(gone, null);
        Rows = _window.Publish();
        return !_window.IsShort;
    }

    protected override async Task LoadAsync(ReadSnapshot snapshot)
    {
        if (Shape.IsGrouped && Array.Exists(Shape.Identity, part => part.Column.Type is MySqlType.Timestamp or MySqlType.Float))
            throw new CannotMaintainException("Its groups cannot be found again by their values.");

        Sql order = Fill(Shape.Limit is null ? "" : Shape.OrderBy);
        Answer answer = await snapshot.LoadAsync($"{Select}{Grouping}{order} LIMIT {_window.Capacity}", Query).ConfigureAwait(false);
        KeepColumnsOf(answer);
        _window.Load(answer.Rows.Select(ToEntry));
        Rows = _window.Publish();
    }

    private Entry ToEntry(Row row) => new(
        Cells.Compose(Columns, ordinal => (row, ordinal)),
        ReadKey(Shape.Identity, row, Shape.Width), ReadKey(Shape.Order, row, Shape.Width + Shape.Identity.Length));
}
