using System.Text;
using Reactive.MySql.Values;

namespace Reactive.MySql.Statements;

/// <summary>Makes a test for equality with one value a test for any of several: <c>a = ?</c> becomes <c>a IN (?, ?)</c>.</summary>
internal static class Alternatives
{
    /// <param name="statement">The statement.</param>
    /// <param name="alternatives">By the index of a value, what may stand for it. A value in any other kind of test is left alone.</param>
    /// <param name="dialect">How the server reads SQL.</param>
    public static Statement Expand(Statement statement, Dictionary<int, BoundValue[]> alternatives, SqlDialect dialect)
    {
        var text = new StringBuilder();
        List<BoundValue> arguments = [];
        int copied = 0;
        foreach ((int index, BoundValue value) in statement.Arguments.Index())
        {
            if (alternatives.GetValueOrDefault(index) is not { Length: > 1 } all
                || statement.Parsed.Plan.Columns[index] is not { Equality: { } test } column)
            {
                arguments.Add(value);
                continue;
            }

            string list = string.Join(", ", all.Select(_ => "?"));
            text.Append(statement.Text[copied..test.Span.Start]).Append(test.Kind switch
            {
                EqualityKind.ListItem => list,
                EqualityKind.Equal => $" {column.Name} IN ({list})",
                EqualityKind.NullSafeEqual => $" ({column.Name} IN ({list}) IS TRUE)",
                _ => $" {column.Name} NOT IN ({list})",
            });
            copied = test.Span.End.Value;
            arguments.AddRange(all);
        }

        text.Append(statement.Text[copied..]);
        return statement with { Parsed = ParsedSql.Of(text.ToString(), dialect), Arguments = [.. arguments] };
    }
}
