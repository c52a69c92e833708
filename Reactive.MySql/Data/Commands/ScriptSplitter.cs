using Reactive.MySql.Statements;

namespace Reactive.MySql.Data.Commands;

/// <summary>Cuts a command's text into statements, keeping the body of a routine in one piece.</summary>
/// <remarks>
/// Where a block opens cannot be told without parsing, since BEGIN and END are also legal names. But no statement starts with END
/// or UNTIL, and definitions do not nest. So a definition reaches to the last such piece before the next definition.
/// </remarks>
internal static class ScriptSplitter
{
    private enum Role
    {
        Plain,
        Definition,

        /// <summary>IF, WHILE and the like: part of a body, or on MariaDB a block that stands alone.</summary>
        Opener,
        Closer,
    }

    public static List<(Range Range, bool HasBody)> Split(string text, SqlDialect dialect, out bool dependsOnDialect)
    {
        List<(int Start, int End, Role Role)> pieces = [];
        var lexer = new SqlLexer(text, dialect);
        for (int start = 0; start < text.Length;)
        {
            Role role = RoleOf(text, lexer);
            SqlToken first = lexer.Next(), last = first;
            while (last.Kind != SqlTokenKind.End && !last.Is(text, ";"))
                last = lexer.Next();
            if (first != last)
                pieces.Add((start, last.Start, role));
            start = last.End;
        }

        dependsOnDialect = lexer.DependsOnDialect;
        List<(Range, bool)> statements = [];
        for (int i = 0; i < pieces.Count; i++)
        {
            (int start, _, Role role) = pieces[i];
            bool hasBody = role is Role.Definition or Role.Opener;
            for (int next = i + 1; hasBody && next < pieces.Count && pieces[next].Role != Role.Definition; next++)
                i = pieces[next].Role == Role.Closer ? next : i;
            statements.Add((start..pieces[i].End, role == Role.Definition));
        }

        return statements;
    }

    private static Role RoleOf(string text, SqlLexer lexer)
    {
        SqlToken first = lexer.Next();
        return (first.Kind == SqlTokenKind.Word ? first.In(text).ToString().ToUpperInvariant() : "") switch
        {
            "END" or "UNTIL" => Role.Closer,
            "IF" or "CASE" or "LOOP" or "WHILE" or "REPEAT" or "FOR" => Role.Opener,
            "BEGIN" when lexer.Peek().Is(text, "NOT") => Role.Definition,
            "CREATE" when NamesRoutine(text, ref lexer) => Role.Definition,
            "ALTER" when NamesRoutine(text, ref lexer) && Mentions(text, lexer, "DO") => Role.Definition,
            _ => Role.Plain,
        };
    }

    private static bool NamesRoutine(string text, ref SqlLexer lexer)
    {
        for (SqlToken token = lexer.Next(); ; token = lexer.Next())
        {
            if (token.Is(text, "PROCEDURE") || token.Is(text, "FUNCTION") || token.Is(text, "TRIGGER") || token.Is(text, "EVENT"))
                return true;

            // What follows the = of DEFINER is an account, whatever its name.
            if (token.Is(text, "="))
                lexer.Next();
            else if (!(token.Kind == SqlTokenKind.UserVariable || token.Is(text, "(") || token.Is(text, ")") || token.Is(text, "OR")
                || token.Is(text, "REPLACE") || token.Is(text, "DEFINER") || token.Is(text, "AGGREGATE")))
                return false;
        }
    }

    private static bool Mentions(string text, SqlLexer lexer, string word)
    {
        SqlToken token = lexer.Next();
        while (token.Kind != SqlTokenKind.End && !token.Is(text, ";") && !token.Is(text, word))
            token = lexer.Next();
        return token.Is(text, word);
    }
}
