using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql.Changes.Live.Plans;

internal enum InputKind
{
    Count,
    Sum,
    Least,
    Greatest,

    /// <summary>A column that is the same for the whole group.</summary>
    Carried,
}

/// <summary>A value that is kept for each group.</summary>
/// <param name="Kind">How a change of rows changes it.</param>
/// <param name="Part">The aggregate that reads it, with its type.</param>
/// <param name="CountedBy">For a sum, the input that counts its values. It is NULL while there are none.</param>
internal sealed record Input(InputKind Kind, KeyPart Part, int CountedBy = -1)
{
    public bool IsExtreme => Kind is InputKind.Least or InputKind.Greatest;
}

/// <summary>
/// How the groups of a query are added up. The client keeps only counts, exact sums and extremes. The server works out everything
/// else from those, with the user's own expressions, so that scale, rounding and NULL are its own.
/// </summary>
internal sealed class Folding
{
    private readonly KeyPartFinder _keys;

    private Folding(KeyPartFinder keys) => _keys = keys;

    /// <summary>The first counts the group's rows. Input n is called <c>vn</c> in <see cref="Outputs"/>.</summary>
    public List<Input> Inputs { get; } = [];

    /// <summary>The expressions over the inputs, each with the column of <see cref="Columns"/> that it stands for.</summary>
    public List<(int Ordinal, string Sql)> Outputs { get; } = [];

    /// <summary>What must be the same in all rows of a group for any of them to stand for it; null if nothing could differ.</summary>
    public string? Signature { get; private set; }

    public bool HasCarried => Inputs.Exists(input => input.Kind == InputKind.Carried);

    /// <summary>
    /// Those of the result's shape, whether the group passes HAVING, the least and greatest signature, and two for each input.
    /// </summary>
    public string Columns { get; private set; } = "";

    /// <exception cref="CannotMaintainException">An aggregate cannot be added up exactly.</exception>
    public static async Task<Folding> FindAsync(
        ResultShape shape, List<Expression> items, Expression? having, List<Expression> order, KeyPartFinder keys)
    {
        var folding = new Folding(keys);
        await folding.AddAsync(InputKind.Count, Expression.Of(new AggregateCall("COUNT", Expression.Of("*"), false))).ConfigureAwait(false);
        int orderStart = shape.Width + shape.Identity.Length;
        (int Ordinal, Expression Value, Func<string, string> Form)[] all =
        [
            .. items.Select((item, i) => (i, item, (Func<string, string>)(static sql => sql))),
            .. order.Select((item, i) => (orderStart + i, item, (Func<string, string>)shape.Order[i].Of)),
            .. having is null ? [] : new[] { (orderStart + order.Count, having, (Func<string, string>)Passes) },
        ];

        List<string> shared = [];
        foreach ((int ordinal, Expression value, Func<string, string> form) in all)
        {
            if (value.HasAggregate)
                folding.Outputs.Add((ordinal, form(await folding.OverInputsAsync(value).ConfigureAwait(false))));
            shared.AddRange(
                value.HasAggregate ? value.Pieces.OfType<ColumnUse>().Select(column => column.Text) : value.IsConstant ? [] : [value.Text]);
        }

        // Rows of one group may spell its text differently, and a lax sql_mode lets any column differ.
        string[] varying =
            [.. shared.Distinct().Where(text => !Array.Exists(shape.Identity, part => part.Collation is null && part.Expression == text))];
        if (varying.Length > 0 && shape.Identity.Length == 0)
            throw new CannotMaintainException("It has a column beside an aggregate, and no GROUP BY.");
        folding.Signature = varying.Length == 0
            ? null
            : $"CAST(CONCAT_WS(',', {string.Join(", ", varying.Select(text => $"IFNULL(HEX(CAST({text} AS BINARY)), '-')"))}) AS BINARY)";

        string passes = having is null ? "1" : having.HasAggregate ? Passes(having.Text) : $"MIN({Passes(having.Text)})";
        folding.Columns = string.Join(", ", [
            shape.Columns, passes, folding.Signature is { } signature ? $"MIN({signature}), MAX({signature})" : "NULL, NULL",
            .. folding.Inputs.Select(input => $"{input.Part.Expression}, {(input.IsExtreme ? input.Part.Sql : "NULL")}")]);
        return folding;
    }

    private static string Passes(string condition) => $"(({condition}) IS TRUE)";

    private async Task<string> OverInputsAsync(Expression value)
    {
        // An alias that is used twice puts one call in two places, and an AVG's SQL depends on its place.
        value = new Expression([.. value.Pieces.Select(piece => piece is AggregateCall call ? call with { } : piece)]);
        Dictionary<object, string> names = new(ReferenceEqualityComparer.Instance);
        foreach (object piece in value.Pieces.Where(piece => piece is not string))
            names[piece] =
                await (piece is AggregateCall call ? NameAsync(value, call) : CarryAsync((ColumnUse)piece)).ConfigureAwait(false);
        return value.Render(column => names[column], call => names[call]);
    }

    private async Task<string> CarryAsync(ColumnUse column)
    {
        if (column.Type is "enum" or "set")
            throw new CannotMaintainException($"It computes with both an aggregate and the {column.Type} {column.Name}.");
        Expression any = Expression.Of(new AggregateCall("MIN", Expression.Of(column), false));
        return $"v{await AddAsync(InputKind.Carried, any).ConfigureAwait(false)}";
    }

    private async Task<string> NameAsync(Expression whole, AggregateCall call)
    {
        Task<int> AddCallAsync(InputKind kind, string function, int countedBy = -1) =>
            AddAsync(kind, Expression.Of(call with { Function = function }), countedBy);

        InputKind extreme = call.Function == "MIN" ? InputKind.Least : InputKind.Greatest;
        if (call.Function is "MIN" or "MAX")
            return $"v{await AddCallAsync(extreme, call.Function).ConfigureAwait(false)}";
        if (call.IsDistinct || call.Function is not ("COUNT" or "SUM" or "AVG"))
            throw new CannotMaintainException($"{call.Function}({(call.IsDistinct ? "DISTINCT" : "")}) cannot be added up from changes.");

        int count = await AddCallAsync(InputKind.Count, "COUNT").ConfigureAwait(false);
        if (call.Function == "COUNT")
            return $"v{count}";

        int sum = await AddCallAsync(InputKind.Sum, "SUM", count).ConfigureAwait(false);
        if (Inputs[sum].Part.Column.Kind != ValueKind.Decimal)
            throw new CannotMaintainException($"Its {call.Function} of floating-point numbers cannot be added up exactly.");
        return call.Function == "SUM" ? $"v{sum}" : Average.Divide(whole, call, $"v{sum}", $"v{count}", _keys.Session);
    }

    private async Task<int> AddAsync(InputKind kind, Expression aggregate, int countedBy = -1)
    {
        int known = Inputs.FindIndex(input => input.Kind == kind && input.Part.Expression == aggregate.Text);
        if (known >= 0)
            return known;
        Inputs.Add(new Input(kind, await _keys.FindAsync(aggregate).ConfigureAwait(false), countedBy));
        return Inputs.Count - 1;
    }
}
