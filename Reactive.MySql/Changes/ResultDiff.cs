namespace Reactive.MySql;

/// <summary>A row of a <see cref="ResultDiff{T}"/>, with its places counted from 0.</summary>
/// <param name="Row">The row as it is now, or as it last was if it was removed.</param>
/// <param name="OldIndex">Its place in the result before; -1 if it was added.</param>
/// <param name="NewIndex">Its place in the result now; -1 if it was removed.</param>
public readonly record struct PlacedRow<T>(T Row, int OldIndex, int NewIndex);

/// <summary>
/// The difference between two results of a live query. The rows that it does not list are unchanged, and keep their order.
/// </summary>
public sealed class ResultDiff<T>(
    IReadOnlyList<PlacedRow<T>> added, IReadOnlyList<PlacedRow<T>> changed, IReadOnlyList<PlacedRow<T>> removed)
{
    /// <summary>The rows with a new key, in the order of their new places.</summary>
    public IReadOnlyList<PlacedRow<T>> Added { get; } = added;

    /// <summary>The rows that have other values or have moved, in the order of their new places.</summary>
    public IReadOnlyList<PlacedRow<T>> Changed { get; } = changed;

    /// <summary>The rows whose key has gone, in the order of their old places.</summary>
    public IReadOnlyList<PlacedRow<T>> Removed { get; } = removed;

    internal bool IsEmpty => Added.Count + Changed.Count + Removed.Count == 0;

    /// <summary>Turns a list that holds the result before, such as an <c>ObservableCollection</c>, into the result now.</summary>
    public void ApplyTo(IList<T> list)
    {
        ArgumentNullException.ThrowIfNull(list);
        if (Added.Count + Removed.Count == 0 && Changed.All(row => row.OldIndex == row.NewIndex))
        {
            foreach (PlacedRow<T> row in Changed)
                list[row.NewIndex] = row.Row;
            return;
        }

        foreach (PlacedRow<T> row in Removed.Concat(Changed).OrderByDescending(row => row.OldIndex))
            list.RemoveAt(row.OldIndex);
        foreach (PlacedRow<T> row in Added.Concat(Changed).OrderBy(row => row.NewIndex))
            list.Insert(row.NewIndex, row.Row);
    }
}
