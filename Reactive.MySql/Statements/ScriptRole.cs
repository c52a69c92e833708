namespace Reactive.MySql.Statements;

/// <summary>What a statement is to a script, which is several statements in one text. Each of these has exactly one result.</summary>
internal enum ScriptRole
{
    /// <summary>It is not known to be safe in one, and goes alone.</summary>
    None,

    /// <summary>An INSERT, REPLACE, UPDATE or DELETE that returns no rows.</summary>
    Write,

    /// <summary><c>SELECT LAST_INSERT_ID()</c> or <c>SELECT ROW_COUNT()</c>, which ORMs put between writes. It takes no time.</summary>
    Report,

    /// <summary>Any other query that has no effect, and so may be stopped or run again.</summary>
    Read,
}

internal static class ScriptRoles
{
    private const SqlTraits Harmless =
        SqlTraits.Upsert | SqlTraits.ReadsInsertId | SqlTraits.ReadsRowCount | SqlTraits.ReadsDiagnostics | SqlTraits.UserVariables;

    public static ScriptRole Of(ParsedSql sql, SqlDialect dialect)
    {
        // A quote or a comment that is left open would swallow the separator, and could turn the next statement's values into SQL.
        var tokens = new TokenList(sql.Text + "\n;", dialect);
        if (sql.HasExecutableComment || !tokens.Is(tokens.Count - 1, ";"))
            return ScriptRole.None;

        bool Mentions(params string[] words) => Enumerable.Range(0, tokens.Count).Any(i => tokens.Is(i, words));
        return (sql.Traits & ~Harmless) switch
        {
            SqlTraits.Change | SqlTraits.MayWrite => ScriptRole.Write,
            SqlTraits.Query when Mentions("FOR", "LOCK", "NEXTVAL", "SETVAL") => ScriptRole.None,
            SqlTraits.Query => IsReport(tokens) ? ScriptRole.Report : ScriptRole.Read,
            _ => ScriptRole.None,
        };
    }

    private static bool IsReport(TokenList tokens) =>
        tokens.Is(1, "LAST_INSERT_ID", "ROW_COUNT") && tokens.Is(2, "(") && tokens.Is(3, ")") && tokens.Is(tokens.Is(4, "AS") ? 6 : 4, ";");
}
