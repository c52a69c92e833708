using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Changes.Live.Plans;

/// <summary>A condition of the form <c>column = ?</c>, <c>column IN (?, ?)</c> or <c>column &gt; ?</c>.</summary>
/// <param name="Part">The column.</param>
/// <param name="Operator">The comparison; = for a list too.</param>
/// <param name="Values">The numbers of its values.</param>
internal sealed record RouteTest(KeyPart Part, string Operator, int[] Values);

/// <summary>One look-up that tells, for all the watches of a text, which of them a change could concern.</summary>
/// <param name="Clauses">The rows that pass the conditions that all the watches share.</param>
/// <param name="Tests">Conditions in which the watches differ. Any other such condition is taken to be met.</param>
internal sealed record RoutePlan(string Clauses, RouteTest[] Tests)
{
    /// <summary>Selects the column of each test, and then some more.</summary>
    public string Select(string[] more) =>
        $"SELECT DISTINCT {string.Join(", ", Tests.Select(test => test.Part.Sql).Concat(more).DefaultIfEmpty("1"))} {Clauses}";

    /// <returns>Null if the watches differ in their joins.</returns>
    public static async Task<RoutePlan?> FindAsync(SelectSyntax syntax, ExpressionReader expressions, KeyPartFinder keys)
    {
        string from = syntax.Render(syntax.From);
        if (Template.HasValues(from))
            return null;

        List<string> shared = ["TRUE"];
        List<RouteTest> tests = [];
        foreach (Range condition in syntax.Clause("WHERE") is { } where ? syntax.Conjuncts(where) : [])
        {
            string text = syntax.Render(condition);
            if (!Template.HasValues(text))
                shared.Add($"({text})");
            foreach ((Range side, string comparison, int[] values) in ReadTests(syntax, condition))
            {
                if (expressions.ColumnIn(side) is { } column && await FindPartAsync(column, from, keys).ConfigureAwait(false) is { } part)
                    tests.Add(new RouteTest(part, comparison, values));
            }
        }

        return new RoutePlan($"FROM {from} WHERE {string.Join(" AND ", shared)}", [.. tests]);
    }

    private static IEnumerable<(Range Column, string Operator, int[] Values)> ReadTests(SelectSyntax syntax, Range condition)
    {
        TokenList tokens = syntax.Tokens;
        (int first, int last) = (condition.Start.Value, condition.End.Value - 1);
        int next = tokens.NameEnd(first) + 1;
        if (syntax.ValueAt(first) is int left && tokens.Is(first + 1, "="))
            return [((first + 2)..(last + 1), "=", [left])];
        if (next >= last)
            return [];
        if (tokens.Is(next, "BETWEEN") && last == next + 3 && syntax.ValueAt(next + 1) is int low && syntax.ValueAt(last) is int high)
            return [(first..next, ">=", [low]), (first..next, "<=", [high])];
        if (syntax.ValueAt(last) is int right && tokens.Text(next, last - 1) is ("=" or "<" or "<=" or ">" or ">=") and var comparison)
            return [(first..next, comparison, [right])];
        if (!tokens.Is(next, "IN") || tokens.PartnerOf(next + 1) != last)
            return [];

        int?[] items = [.. tokens.ItemsFrom(next + 1)
            .Select(item => item.End.Value - item.Start.Value == 1 ? syntax.ValueAt(item.Start.Value) : null)];
        return items.Contains(null) ? [] : [(first..next, "=", [.. items.OfType<int>()])];
    }

    private static async Task<KeyPart?> FindPartAsync(ColumnUse column, string from, KeyPartFinder keys)
    {
        try
        {
            if (column.Type is "tinyint" or "smallint" or "mediumint" or "int" or "bigint" or "decimal" or "date" or "datetime")
                return await keys.FindAsync(Expression.Of(column)).ConfigureAwait(false);
            if (column.Type is not ("char" or "varchar" or "enum" or "binary" or "varbinary"))
                return null;
            ColumnSet described = await keys.DescribeAsync($"SELECT {column.Text} FROM {from}").ConfigureAwait(false);
            return await keys.FindTextAsync(Expression.Of(column), described[0]).ConfigureAwait(false);
        }
        catch (CannotMaintainException)
        {
            return null;
        }
    }
}
