using Reactive.MySql.Changes.Live.Plans;

namespace Reactive.MySql.Changes.Live.Views;

/// <summary>
/// The running totals of one group. It takes rows of <see cref="Folding.Columns"/>, each of which sums up some of the group's rows.
/// </summary>
/// <param name="folding">What is kept.</param>
/// <param name="signatureAt">The column of the least signature. The greatest and then the inputs follow it.</param>
internal sealed class GroupTotals(Folding folding, int signatureAt)
{
    private readonly ExactNumber[] _sums = new ExactNumber[folding.Inputs.Count];
    private readonly (object? Value, object? Key, bool IsLost)[] _picks = new (object?, object?, bool)[folding.Inputs.Count];
    private bool _isMixed;
    private bool _hasLostRows;

    /// <summary>Gives the columns that hold no aggregate.</summary>
    public Row Sample { get; private set; }

    public bool IsEmpty => _sums[0].Sign == 0;

    /// <summary>Whether its rows differ in what <see cref="Sample"/> shows, and that may no longer be one of theirs.</summary>
    public bool NeedsSample => !IsEmpty && _isMixed && (_hasLostRows || folding.HasCarried);

    /// <summary>Whether the row that held its least or greatest value has gone.</summary>
    public bool NeedsExtremes => Array.Exists(_picks, pick => pick.IsLost);

    /// <summary>The value of an input, to be bound.</summary>
    public object? this[int input] => folding.Inputs[input] switch
    {
        { Kind: InputKind.Sum, CountedBy: int count } when _sums[count].Sign == 0 => null,
        { Kind: InputKind.Count or InputKind.Sum } => _sums[input].ToDecimal(),
        _ => _picks[input].Value,
    };

    public void Subtract(Row part)
    {
        AddSums(part, -1);
        if (_sums[0].Sign < 0)
            throw new InvalidOperationException("A group has lost more rows than it had.");

        _hasLostRows = true;
        foreach ((int i, Input input) in folding.Inputs.Index())
        {
            if (IsEmpty)
                _picks[i] = default;
            else if (input.IsExtreme && KeyIn(part, i) is { } key && input.Part.Compare(key, _picks[i].Key) == 0)
                _picks[i].IsLost = true;
        }
    }

    public void Add(Row part)
    {
        if (IsEmpty)
        {
            Sample = Values.RowBatch.Single(part.ColumnSet, part.Bytes);
            _isMixed = false;
            _hasLostRows = false;
        }

        _isMixed |= !Cells.AreSame(part, signatureAt, part, signatureAt + 1) || !Cells.AreSame(part, signatureAt, Sample, signatureAt);
        _hasLostRows &= _isMixed;
        AddSums(part, 1);
        foreach ((int i, Input input) in folding.Inputs.Index())
        {
            if (input.Kind == InputKind.Carried)
                _picks[i] = (Cells.ToValue(Sample, ValueAt(i)), null, false);
            else if (input.IsExtreme && KeyIn(part, i) is { } key && IsAtLeastAsExtreme(input, key, _picks[i].Key))
                _picks[i] = (Cells.ToValue(part, ValueAt(i)), key, false);
        }
    }

    /// <summary>Takes the extremes of all its rows, from a row that has them as values and keys in the order of the inputs.</summary>
    public void TakeExtremes(Row row, int first)
    {
        foreach ((int i, Input input) in folding.Inputs.Index().Where(pair => pair.Item.IsExtreme))
        {
            _picks[i] = (Cells.ToValue(row, first), input.Part.Read(row, first + 1), false);
            first += 2;
        }
    }

    private static bool IsAtLeastAsExtreme(Input input, object key, object? present) =>
        present is null || input.Part.Compare(key, present) * (input.Kind == InputKind.Least ? -1 : 1) >= 0;

    private int ValueAt(int input) => signatureAt + 2 + (2 * input);

    private object? KeyIn(Row part, int input) => folding.Inputs[input].Part.Read(part, ValueAt(input) + 1);

    private void AddSums(Row part, int sign)
    {
        for (int i = 0; i < _sums.Length; i++)
        {
            if (folding.Inputs[i].Kind is InputKind.Count or InputKind.Sum && !part.IsNull(ValueAt(i)))
                _sums[i] = _sums[i].Add(ExactNumber.Read(part, ValueAt(i)), sign);
        }
    }
}
