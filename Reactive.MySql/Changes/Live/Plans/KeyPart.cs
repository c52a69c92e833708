using Reactive.MySql.Changes.Live.Views;
using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql.Changes.Live.Plans;

/// <summary>A collation, as far as the client needs it to compare the weights that the server works out.</summary>
/// <param name="Name">Its name.</param>
/// <param name="CharacterSet">Its character set.</param>
/// <param name="Padding">The weight of a space, if shorter text is padded with that for a comparison; otherwise empty.</param>
internal sealed record Collation(string Name, string CharacterSet, byte[] Padding)
{
    public string Apply(string text) => $"CONVERT({text} USING {CharacterSet}) COLLATE {Name}";
}

/// <summary>
/// One value by which rows are ordered or told apart. The server turns it into a number or into bytes that compare as the value does,
/// so the client needs to know nothing of types and collations.
/// </summary>
/// <param name="Expression">The value, as a <see cref="Template"/>.</param>
/// <param name="Form">What the server is to make of it, with # in its place.</param>
/// <param name="Column">Its type.</param>
/// <param name="Collation">Its collation, if it is compared as text.</param>
internal sealed record KeyPart(string Expression, string Form, MySqlColumn Column, Collation? Collation = null)
{
    public bool IsDescending { get; init; }

    public string Sql => Of(Expression);

    public string Of(string expression) => Form.Replace("#", expression, StringComparison.Ordinal);

    /// <summary>Reads a cell of <see cref="Sql"/>: null, an <see cref="ExactNumber"/>, a double or bytes.</summary>
    public object? Read(Row row, int ordinal)
    {
        if (!row.TryGetBytes(ordinal, out ReadOnlySpan<byte> cell))
            return null;

        switch (row.Columns[ordinal].Kind)
        {
            case ValueKind.Integer or ValueKind.Decimal:
                return ExactNumber.Read(row, ordinal);
            case ValueKind.Single or ValueKind.Double:
                return row.Get<double>(ordinal) + 0.0; // This makes a negative zero equal to zero.
            default:
                byte[] padding = Collation?.Padding ?? [];
                while (padding.Length > 0 && cell.EndsWith(padding))
                    cell = cell[..^padding.Length];
                return cell.ToArray();
        }
    }

    /// <summary>Compares two values that <see cref="Read"/> gave, in ascending order with NULL first.</summary>
    public int Compare(object? left, object? right) => (left, right) switch
    {
        (null, _) or (_, null) => (left is null ? 0 : 1) - (right is null ? 0 : 1),
        (ExactNumber a, ExactNumber b) => a.CompareTo(b),
        (double a, double b) => a.CompareTo(b),
        (byte[] a, byte[] b) => CompareBytes(a, b),
        _ => throw new CannotMaintainException("The server gives one of its values now in one type and now in another."),
    };

    private int CompareBytes(byte[] left, byte[] right)
    {
        int shared = Math.Min(left.Length, right.Length), order = left.AsSpan(0, shared).SequenceCompareTo(right.AsSpan(0, shared));
        if (order != 0 || Collation is not { Padding: [_, ..] padding })
            return order != 0 ? order : left.Length - right.Length;

        byte[] longer = left.Length > shared ? left : right;
        for (int i = shared; i < longer.Length && order == 0; i++)
            order = longer[i] - padding[(i - shared) % padding.Length];
        return longer == left ? order : -order;
    }
}
