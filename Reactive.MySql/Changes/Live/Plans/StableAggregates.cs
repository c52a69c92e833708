using Reactive.MySql.Protocol;

namespace Reactive.MySql.Changes.Live.Plans;

/// <summary>
/// A server that groups through a temporary table rounds and retypes some aggregates on the way, and one that reads a single group does
/// not. So a group may be worked out by itself only for the uses that are known to give the same either way.
/// </summary>
internal static class StableAggregates
{
    /// <param name="values">The select list, HAVING and ORDER BY of a grouped query.</param>
    /// <param name="session">Where it runs.</param>
    /// <exception cref="CannotMaintainException">One of them is not known to.</exception>
    public static void Require(IEnumerable<Expression> values, SessionState session)
    {
        foreach (Expression value in values)
        {
            foreach (AggregateCall call in value.Pieces.OfType<AggregateCall>())
                Require(value, call, session);
        }
    }

    private static void Require(Expression value, AggregateCall call, SessionState session)
    {
        if (call.Function is not ("COUNT" or "MIN" or "MAX") && call.Argument.Text.Contains('/'))
            throw new CannotMaintainException(
                $"Its {call.Function} is of a quotient, which has more digits than it shows. Divide afterwards.");
        if (call.Function == "AVG")
            Average.RequireSafeUse(value, call, session);
        if (call.Function is "MIN" or "MAX" && !value.IsOnePiece && call.Argument.Columns.Find(column => !KeepsItsType(column)) is { } odd)
            throw new CannotMaintainException($"It computes with the {call.Function} of {odd.Name}, whose type the server may change.");
    }

    private static bool KeepsItsType(ColumnUse column) => !column.IsZeroFilled && column.Type
        is "tinyint" or "smallint" or "mediumint" or "int" or "bigint" or "decimal" or "double"
        or "date" or "time" or "datetime" or "timestamp" or "char" or "varchar" or "text";
}
