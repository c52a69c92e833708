namespace Reactive.MySql.Statements;

/// <summary>Recognises a bare name that is compared with a bare placeholder, or assigned it.</summary>
internal static class Comparisons
{
    /// <summary>
    /// The name in <c>a = ?</c>, <c>? &lt; a</c> and <c>a BETWEEN ? AND ?</c>; null if either side is part of an expression.
    /// </summary>
    public static string? NameBeside(this TokenList tokens, int first, int last)
    {
        int before = first - 1, after = last + 1;
        while (tokens.IsComparison(before))
            before--;
        while (tokens.IsComparison(after))
            after++;

        if (before < first - 1)
            return tokens.EndsOperand(last + 1) ? tokens.NameEndingAt(before) : null;
        if (after > last + 1)
        {
            int end = tokens.NameEnd(after);
            return tokens.StartsOperand(before) && tokens.IsName(after) && tokens.EndsOperand(end + 1) ? tokens.Text(after, end) : null;
        }

        int between = tokens.Is(before, "AND") ? before - 2 : before;
        return tokens.Is(between, "BETWEEN") && tokens.EndsOperand(after) ? tokens.NameBefore(between) : null;
    }

    /// <summary>For a placeholder that has a <see cref="NameBeside"/>: the test, if its operator is =, &lt;=&gt;, != or &lt;&gt;.</summary>
    public static EqualityTest? EqualityAt(this TokenList tokens, int placeholder)
    {
        int step = tokens.IsComparison(placeholder - 1) ? -1 : 1;
        int name = placeholder + step;
        while (tokens.IsComparison(name))
            name += step;
        if (name == placeholder + step)
            return null;

        string symbols = step < 0 ? tokens.Text(name + 1, placeholder - 1) : tokens.Text(placeholder + 1, name - 1);
        Range span = step < 0 ? tokens.Span(tokens.NameStart(name), placeholder) : tokens.Span(placeholder, tokens.NameEnd(name));
        return symbols switch
        {
            "=" => new EqualityTest(span, EqualityKind.Equal),
            "<=>" => new EqualityTest(span, EqualityKind.NullSafeEqual),
            "!=" or "<>" => new EqualityTest(span, EqualityKind.NotEqual),
            _ => null,
        };
    }

    /// <summary>The name in front of an IN or a BETWEEN, with or without NOT.</summary>
    public static string? NameBefore(this TokenList tokens, int keyword) =>
        tokens.NameEndingAt(keyword - (tokens.Is(keyword - 1, "NOT") ? 2 : 1));

    /// <summary>Whether the token leaves what is in front of it alone, as a comma or an AND does and a plus does not.</summary>
    public static bool EndsOperand(this TokenList tokens, int index) => tokens[index].Kind switch
    {
        SqlTokenKind.End or SqlTokenKind.QuotedName => true,
        SqlTokenKind.Word =>
            !tokens.Is(index, "DIV", "MOD", "COLLATE", "NOT", "IN", "BETWEEN", "LIKE", "REGEXP", "RLIKE", "SOUNDS", "MEMBER"),
        _ => tokens.Is(index, ",", ")", ";"),
    };

    public static bool StartsOperand(this TokenList tokens, int index) => tokens.Is(
        index, "(", ",", "WHERE", "AND", "OR", "XOR", "NOT", "ON", "WHEN", "THEN", "ELSE", "SET", "UPDATE", "SELECT", "DISTINCT",
        "HAVING", "BY");

    public static bool IsComparison(this TokenList tokens, int index) =>
        tokens.Is(index, "=", "!", "<", ">", ":=") && !IsShift(tokens, index) && !IsShift(tokens, index - 1);

    private static bool IsShift(TokenList tokens, int index) =>
        (tokens.Is(index, "<") && tokens.Is(index + 1, "<")) || (tokens.Is(index, ">") && tokens.Is(index + 1, ">"));

    private static string? NameEndingAt(this TokenList tokens, int last)
    {
        int first = tokens.NameStart(last);
        return tokens.IsName(last) && tokens.StartsOperand(first - 1) ? tokens.Text(first, last) : null;
    }
}
