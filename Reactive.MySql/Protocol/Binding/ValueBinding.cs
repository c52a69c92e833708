using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol.Binding;

/// <summary>
/// The way in for every statement, on both protocols. A bound value means what its literal means, so a literal is what it becomes,
/// except where this folder knows better: <see cref="SafePlaceholders"/> lists where a placeholder is the same and is faster,
/// <see cref="NeededPlaceholders"/> where only one will do, and <see cref="ColumnForms"/> which values depend on their column.
/// </summary>
internal static class ValueBinding
{
    /// <param name="protocol">The connection.</param>
    /// <param name="statement">The statement.</param>
    /// <param name="sink">Takes the answer.</param>
    /// <param name="isInScript">Whether later runs should be able to go in one text with other statements.</param>
    /// <exception cref="ArgumentException">A value cannot stand where it does.</exception>
    public static Exchange Execute(WireProtocol protocol, Statement statement, IResultSink sink, bool isInScript = false)
    {
        statement = WithNumbers(statement, protocol);
        return ColumnForms.MatterTo(statement, protocol.State.Values)
            ? new ColumnFormExchange(protocol, statement, sink) { IsInScript = isInScript }
            : protocol.Execute(statement, sink);
    }

    /// <summary>Turns the values that stand for an exact number into one.</summary>
    public static Statement WithNumbers(in Statement statement, WireProtocol protocol)
    {
        BoundValue[] arguments = statement.Arguments;
        if (arguments.Length == 0 || !statement.Parsed.HasArithmeticOrLimit)
            return statement;

        Place[] places = statement.Parsed.Plan.Places;
        for (int i = 0; i < arguments.Length; i++)
        {
            BoundValue? number = (places[i], arguments[i].Kind) switch
            {
                (Place.Limit, not (BoundKind.Int64 or BoundKind.UInt64)) => RowCount(arguments[i], i),
                (Place.Operand, BoundKind.Text) when protocol.State.Values.KeepsNumeralsExact => Numerals.Parse(arguments[i].Text),
                _ => null,
            };
            if (number is null)
                continue;
            arguments = arguments == statement.Arguments ? [.. arguments] : arguments;
            arguments[i] = number.Value;
        }

        return statement with { Arguments = arguments };
    }

    private static BoundValue RowCount(in BoundValue value, int index)
    {
        decimal? count = value.Kind switch
        {
            BoundKind.Decimal => value.Decimal,
            BoundKind.Single or BoundKind.Double when Math.Abs(value.Double) < 1L << 53 && double.IsInteger(value.Double) => (long)value.Double,
            BoundKind.Boolean => value.Bits,
            BoundKind.Text when ulong.TryParse(value.Text, out ulong parsed) => parsed,
            _ => null,
        };
        return count is >= 0 and <= ulong.MaxValue && decimal.IsInteger(count.Value)
            ? BoundValue.From((ulong)count.Value)
            : throw new ArgumentException($"Value {index + 1} of the SQL stands in a LIMIT, which takes only a whole number from 0.");
    }
}
