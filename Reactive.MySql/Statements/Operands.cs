namespace Reactive.MySql.Statements;

/// <summary>
/// Recognises the expressions that hand a value on as it is, so that it meets the column that the whole expression meets.
/// </summary>
internal static class Operands
{
    /// <summary>Whether the tokens are a whole item of a list or of a function's arguments.</summary>
    public static bool IsItem(this TokenList tokens, int first, int last) =>
        tokens.Is(first - 1, "(", ",") && tokens.Is(last + 1, ",", ")");

    /// <summary>The items between a parenthesis and its partner.</summary>
    public static List<Range> ItemsFrom(this TokenList tokens, int open) => tokens.Split((open + 1)..tokens.PartnerOf(open), ",");

    /// <summary>The text of an item that is one column's name and nothing else.</summary>
    public static string? NameIn(this TokenList tokens, Range item)
    {
        (int first, int last) = (item.Start.Value, item.End.Value - 1);
        bool isName = tokens.IsName(first) && tokens.NameEnd(first) == last
            && !tokens.Is(first, "NULL", "TRUE", "FALSE", "DEFAULT") && !char.IsAsciiDigit(tokens.Text(first, first)[0]);
        return isName ? tokens.Text(first, last) : null;
    }

    /// <summary>For a value after THEN or ELSE, the first and last token of its CASE.</summary>
    public static (int First, int Last)? CaseAround(this TokenList tokens, int first, int last) =>
        tokens.Is(first - 1, "THEN", "ELSE") && tokens.Is(last + 1, "WHEN", "ELSE", "END")
            ? (Unmatched(tokens, first, -1, "CASE", "END"), Unmatched(tokens, last, 1, "END", "CASE"))
            : null;

    /// <summary>The name in <c>CASE a WHEN ?</c>.</summary>
    public static string? CaseSubject(this TokenList tokens, int first, int last)
    {
        if (!tokens.Is(first - 1, "WHEN") || !tokens.Is(last + 1, "THEN"))
            return null;
        int subject = Unmatched(tokens, first, -1, "CASE", "END") + 1, end = tokens.NameEnd(subject) + 1;
        return tokens.Is(end, "WHEN") ? tokens.NameIn(subject..end) : null;
    }

    /// <summary>The left side of <c>a->'$.b' = ?</c>.</summary>
    public static string? JsonPathBefore(this TokenList tokens, int first, int last)
    {
        int path = first - 1;
        while (tokens.IsComparison(path))
            path--;
        bool isPath = path < first - 1 && tokens[path].Kind == SqlTokenKind.String && tokens.Is(path - 1, ">") && tokens.Is(path - 2, "-");
        int name = tokens.NameStart(path - 3);
        return isPath && tokens.IsName(name) && tokens.StartsOperand(name - 1) && tokens.EndsOperand(last + 1)
            ? tokens.Text(name, path)
            : null;
    }

    /// <summary>For the row that starts at <paramref name="open"/>, the items of the row that it is compared with.</summary>
    /// <param name="tokens">The statement.</param>
    /// <param name="open">The row's parenthesis.</param>
    /// <param name="list">The parenthesis around that, which may be the list of an IN.</param>
    public static List<Range>? RowBeside(this TokenList tokens, int open, int list)
    {
        int before = open - (tokens.Is(open - 1, "ROW") ? 2 : 1), after = tokens.PartnerOf(open) + 1;
        int other = before;
        while (tokens.IsComparison(other))
            other--;
        if (other == before && tokens.Is(before, "(", ",") && tokens.Is(list - 1, "IN"))
            other = list - (tokens.Is(list - 2, "NOT") ? 3 : 2);
        if (other != before)
            return tokens.Is(other, ")") ? tokens.ItemsFrom(tokens.PartnerOf(other)) : null;

        other = after;
        while (tokens.IsComparison(other))
            other++;
        return other != after && tokens.Is(other, "(") ? tokens.ItemsFrom(other) : null;
    }

    /// <summary>Whether the statement may give this name to an expression, with or without AS.</summary>
    public static bool MayBeAlias(this TokenList tokens, string name)
    {
        bool IsDefinition(int i) => tokens.IsName(i - 1) ? !tokens.StartsOperand(i - 1) : !tokens.Is(i - 1, ".", ",", "(");
        return Enumerable.Range(0, tokens.Count).Any(i => (tokens.Is(i - 1, "AS") || (tokens.Is(i + 1, ",", "FROM") && IsDefinition(i)))
            && tokens.Text(i, i).Trim('`', '"', '\'').Equals(name.Trim('`', '"'), StringComparison.OrdinalIgnoreCase));
    }

    /// <summary>The parenthesis that closes or opens the one at <paramref name="index"/>; past the end if there is none.</summary>
    public static int PartnerOf(this TokenList tokens, int index) =>
        tokens.Is(index, "(") ? Unmatched(tokens, index, 1, ")", "(") : Unmatched(tokens, index, -1, "(", ")");

    private static int Unmatched(TokenList tokens, int from, int step, string wanted, string nesting)
    {
        int i = from + step;
        for (int depth = 0; i >= 0 && i < tokens.Count && !(depth == 0 && tokens.Is(i, wanted)); i += step)
            depth += tokens.Is(i, nesting) ? 1 : tokens.Is(i, wanted) ? -1 : 0;
        return Math.Max(i, 0);
    }
}
