namespace Reactive.MySql.Changes.Live.Plans;

/// <summary>A column that an expression names.</summary>
/// <param name="Text">The name as it is written.</param>
/// <param name="Name">The column's own name.</param>
/// <param name="Type">The first word of its type.</param>
internal sealed record ColumnUse(string Text, string Name, string Type)
{
    public bool IsZeroFilled { get; init; }
}

/// <summary>A call of an aggregate function.</summary>
/// <param name="Function">Its name, in upper case.</param>
/// <param name="Argument">All that stands between its parentheses.</param>
/// <param name="IsDistinct">Whether that starts with DISTINCT.</param>
internal sealed record AggregateCall(string Function, Expression Argument, bool IsDistinct)
{
    public string Text => $"{Function}({Argument.Text})";
}

/// <summary>An expression of the user's, cut at its aggregates and at the columns outside those. No alias is left in it.</summary>
/// <param name="Pieces">Each is a <see cref="Template"/>, a <see cref="ColumnUse"/> or an <see cref="AggregateCall"/>.</param>
internal sealed record Expression(List<object> Pieces)
{
    public string Text => Render(column => column.Text, call => call.Text);

    public bool HasAggregate => Pieces.Exists(piece => piece is AggregateCall);

    /// <summary>The column, if the expression is just that.</summary>
    public ColumnUse? Column => IsOnePiece ? Pieces.OfType<ColumnUse>().FirstOrDefault() : null;

    public bool IsOnePiece => Pieces.Count(piece => piece is not string text || text.Trim('(', ')', ' ').Length > 0) == 1;

    /// <summary>Every column, also inside an aggregate whose result is one of its values.</summary>
    public List<ColumnUse> Columns => [.. Pieces.SelectMany(piece => piece switch
    {
        ColumnUse column => [column],
        AggregateCall { Function: "MIN" or "MAX" } call => call.Argument.Columns,
        _ => [],
    })];

    public bool IsConstant => Pieces.TrueForAll(piece => piece is string);

    public static Expression Of(object piece) => new([piece]);

    public string Render(Func<ColumnUse, string> column, Func<AggregateCall, string> aggregate) => string.Concat(Pieces.Select(
        piece => piece switch { ColumnUse use => column(use), AggregateCall call => aggregate(call), _ => (string)piece }));
}
