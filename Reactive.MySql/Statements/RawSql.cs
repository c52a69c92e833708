namespace Reactive.MySql.Statements;

/// <summary>Turns text with <c>?</c> placeholders into the same pieces that an interpolated string gives.</summary>
internal static class RawSql
{
    public static SqlParts Split(string text, object?[] arguments)
    {
        if (arguments.Length == 0 && arguments.GetType() == typeof(object[]) && !text.Contains('{'))
        {
            var whole = new SqlParts(1);
            whole.AddText(text);
            return whole;
        }

        ParsedSql parsed = ParsedSql.Of(text, SqlDialect.Default);
        int expected = parsed.Placeholders.Length;

        // C# passes a string[] as the argument list itself, where the caller may have meant one list.
        bool isOneArray = expected == 1 && arguments.GetType() != typeof(object[]);
        if (isOneArray)
            arguments = [arguments];
        else if (expected == arguments.Length + 1 && IsFunctionCallEscape(parsed.Tokens()))
            arguments = [null, .. arguments];

        if (parsed.Placeholders.Length != arguments.Length)
            parsed = ParseForAnotherDialect(parsed, arguments.Length) ?? throw WrongCount(expected, arguments.Length);

        var parts = new SqlParts((2 * arguments.Length) + 1);
        for (int i = 0; i < arguments.Length; i++)
        {
            parts.AddText(parsed.Pieces[i]);
            if (isOneArray)
                parts.AddList((Array)arguments[i]!, isOwnValue: false);
            else
                parts.AddValue(arguments[i]);
        }

        parts.AddText(parsed.Pieces[^1]);
        return parts;
    }

    // The connection is not known yet. Whichever reading is chosen here is checked against its real dialect before sending.
    private static ParsedSql? ParseForAnotherDialect(ParsedSql parsed, int count) => !parsed.DependsOnDialect
        ? null
        : SqlDialect.Alternatives.Select(dialect => ParsedSql.Of(parsed.Text, dialect))
            .FirstOrDefault(other => other.Placeholders.Length == count);

    private static ArgumentException WrongCount(int placeholders, int arguments) => new(
        $"The SQL has {placeholders} placeholder(s) but {arguments} argument(s) were given. Pass one argument for each ?; "
        + "a ? inside quotes or a comment is not a placeholder.");

    private static bool IsFunctionCallEscape(TokenList tokens) =>
        tokens.Is(0, "{") && tokens[1].Kind == SqlTokenKind.Placeholder && tokens.Is(2, "=");
}
