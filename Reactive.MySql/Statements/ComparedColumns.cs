namespace Reactive.MySql.Statements;

/// <summary>Finds the column that each placeholder is set against, as in <c>t.a = ?</c>, <c>? &lt; a</c> and <c>a IN (?, ?)</c>.</summary>
internal static class ComparedColumns
{
    /// <returns>For each placeholder the column as it is written, or null.</returns>
    public static string?[] Find(string text, SqlDialect dialect)
    {
        List<SqlToken> tokens = [];
        var lexer = new SqlLexer(text, dialect);
        for (SqlToken token = lexer.Next(); token.Kind != SqlTokenKind.End; token = lexer.Next())
            tokens.Add(token);

        List<string?> columns = [];
        bool inUpsertClause = false;
        for (int i = 0; i < tokens.Count; i++)
        {
            // There a name that is clear as a target can be ambiguous in an expression.
            inUpsertClause |= Is(i, "DUPLICATE") && Is(i + 1, "KEY");
            if (tokens[i].Kind != SqlTokenKind.Placeholder)
                continue;

            bool continuesList = i > 2 && tokens[i - 2].Kind == SqlTokenKind.Placeholder && (Is(i - 1, ",") || Is(i - 3, "BETWEEN"));
            bool previousIsListed = Is(i - 3, ",") || Is(i - 3, "(") || Is(i - 3, "BETWEEN");
            columns.Add(inUpsertClause ? null : continuesList && previousIsListed ? columns[^1] : Before(i) ?? After(i));
        }

        return [.. columns];

        bool Is(int i, string word) => i >= 0 && i < tokens.Count && tokens[i].Is(text, word);

        bool IsComparison(int i) => Is(i, "=") || Is(i, "<") || Is(i, ">") || Is(i, "!");

        bool IsName(int i) => i >= 0 && i < tokens.Count && tokens[i].Kind is SqlTokenKind.Word or SqlTokenKind.QuotedName
            && !char.IsAsciiDigit(text[tokens[i].Start]) && !Is(i, "END") && !Is(i, "CASE") && !Is(i, "BINARY") && !Is(i - 1, "COLLATE");

        string? Before(int placeholder)
        {
            int last = placeholder - 1;
            if (Is(last, "(") && Is(last - 1, "IN"))
                last -= Is(last - 2, "NOT") ? 3 : 2;
            else if (Is(last, "BETWEEN"))
                last -= Is(last - 1, "NOT") ? 2 : 1;
            while (IsComparison(last))
                last--;

            int first = last;
            while (Is(first - 1, ".") && IsName(first - 2))
                first -= 2;
            return last < placeholder - 1 && IsName(last) ? text[tokens[first].Start..tokens[last].End] : null;
        }

        string? After(int placeholder)
        {
            int first = placeholder + 1;
            while (IsComparison(first))
                first++;

            int last = first;
            while (Is(last + 1, ".") && IsName(last + 2))
                last += 2;
            bool isWhole = !Is(last + 1, "(") && (last + 1 >= tokens.Count || tokens[last + 1].Kind != SqlTokenKind.String);
            return first > placeholder + 1 && IsName(first) && isWhole ? text[tokens[first].Start..tokens[last].End] : null;
        }
    }
}
