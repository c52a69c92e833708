namespace Reactive.MySql.Statements;

/// <summary>Recognises the tokens that read what earlier statements left on their connection.</summary>
internal static class BackReferences
{
    /// <param name="text">The SQL.</param>
    /// <param name="token">A word, a quoted name or a system variable.</param>
    /// <param name="rest">The lexer, just behind the token.</param>
    public static SqlTraits Of(ReadOnlySpan<char> text, SqlToken token, in SqlLexer rest)
    {
        ReadOnlySpan<char> name = token.BareName(text);
        if (token.Kind == SqlTokenKind.SystemVariable)
        {
            // A quoted name after @@SESSION. is a token of its own.
            name = name.IsEmpty ? rest.Peek().BareName(text) : name;
            return IsEither(name, "last_insert_id", "identity") ? SqlTraits.ReadsInsertId
                : IsEither(name, "warning_count", "error_count") ? SqlTraits.ReadsDiagnostics
                : SqlTraits.None;
        }

        SqlTraits traits = name.Equals("LAST_INSERT_ID", StringComparison.OrdinalIgnoreCase) ? SqlTraits.ReadsInsertId
            : IsEither(name, "ROW_COUNT", "FOUND_ROWS") ? SqlTraits.ReadsDiagnostics
            : SqlTraits.None;
        return traits != SqlTraits.None && IsEmptyArgumentList(text, rest) ? traits : SqlTraits.None;
    }

    private static bool IsEmptyArgumentList(ReadOnlySpan<char> text, SqlLexer lexer)
    {
        SqlToken open = lexer.Next();
        return open.Is(text, "(") && lexer.Peek().Is(text, ")");
    }

    private static bool IsEither(ReadOnlySpan<char> name, string first, string second) =>
        name.Equals(first, StringComparison.OrdinalIgnoreCase) || name.Equals(second, StringComparison.OrdinalIgnoreCase);
}
