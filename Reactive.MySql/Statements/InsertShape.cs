using System.Text.RegularExpressions;

namespace Reactive.MySql.Statements;

/// <summary>A one-row INSERT or REPLACE, cut so that its row can be sent together with those of others like it.</summary>
internal sealed partial class InsertShape
{
    private const SqlTraits Joinable = SqlTraits.Change | SqlTraits.MayWrite | SqlTraits.Upsert;

    /// <summary>The text up to the row's opening parenthesis.</summary>
    public required string Head { get; init; }

    public required string Row { get; init; }

    public required string Tail { get; init; }

    /// <summary>The table's name, after its database's if that is given.</summary>
    public required string[] Table { get; init; }

    /// <summary>Null if the statement lists none.</summary>
    public required List<string>? Columns { get; init; }

    /// <summary>
    /// For each value of the row: the number of its argument if it is a bare placeholder, else <see cref="Default"/> or <see
    /// cref="Literal"/>.
    /// </summary>
    public required List<int> Cells { get; init; }

    /// <summary>The names that ON DUPLICATE KEY UPDATE uses. One that is no column may be a function, as CURRENT_TIMESTAMP is.</summary>
    public required List<string> TailNames { get; init; }

    public required bool Ignores { get; init; }

    public required bool Replaces { get; init; }

    /// <summary>A cell that is the word NULL or DEFAULT.</summary>
    public static int Default => -1;

    /// <summary>A cell that is a string, a number, TRUE or FALSE.</summary>
    public static int Literal => -2;

    /// <summary>Null unless joining keeps the meaning of the statement.</summary>
    public static InsertShape? Of(ParsedSql sql)
    {
        if (sql.DependsOnDialect || (sql.Traits & ~Joinable) != 0)
            return null;

        string text = sql.Text;
        var lexer = new SqlLexer(text, SqlDialect.Default);
        SqlToken token = lexer.Next();
        bool replaces = token.Is(text, "REPLACE"), ignores = false;
        if (!replaces && !token.Is(text, "INSERT"))
            return null;

        token = lexer.Next();
        while (token.Is(text, "IGNORE") || token.Is(text, "INTO") || token.Is(text, "LOW_PRIORITY") || token.Is(text, "HIGH_PRIORITY"))
            (ignores, token) = (ignores || token.Is(text, "IGNORE"), lexer.Next());

        List<string>? columns = null;
        if (ReadNames(text, ref lexer, ref token, ".") is not { } table)
            return null;
        if (token.Is(text, "("))
        {
            token = lexer.Next();
            if ((columns = ReadNames(text, ref lexer, ref token, ",")) is null || !token.Is(text, ")"))
                return null;
            token = lexer.Next();
        }

        if (!token.Is(text, "VALUES") && !token.Is(text, "VALUE"))
            return null;

        SqlToken open = lexer.Next();
        if (!open.Is(text, "(") || ReadCells(text, ref lexer, out int end) is not { } cells
            || ReadTail(text[end..]) is not { } tailNames)
            return null;

        return new InsertShape
        {
            Head = text[..open.Start],
            Row = text[open.Start..end],
            Tail = text[end..],
            Table = [.. table],
            Columns = columns,
            Cells = cells,
            TailNames = tailNames,
            Ignores = ignores,
            Replaces = replaces,
        };
    }

    public bool CanJoin(InsertShape other) => this == other || (Head == other.Head && Tail == other.Tail);

    private static List<string>? ReadNames(string text, ref SqlLexer lexer, ref SqlToken token, string separator)
    {
        for (List<string> names = []; token.Kind is SqlTokenKind.Word or SqlTokenKind.QuotedName; token = lexer.Next())
        {
            names.Add(Identifier.Unquote(token.In(text)));
            token = lexer.Next();
            if (!token.Is(text, separator))
                return names;
        }

        return null;
    }

    // An expression may read the clock or an earlier row, and a value inside one may take another type when it is sent as text.
    private static List<int>? ReadCells(string text, ref SqlLexer lexer, out int end)
    {
        List<int> cells = [];
        int arguments = 0;
        SqlToken token;
        end = 0;
        do
        {
            SqlToken first = lexer.Next(), last = first;
            token = lexer.Next();
            while (token.Kind != SqlTokenKind.End && !token.Is(text, ",") && !token.Is(text, ")"))
                (last, token) = (token, lexer.Next());
            if (token.Kind == SqlTokenKind.End)
                return null;

            bool isAlone = first == last;
            if (isAlone && first.Kind == SqlTokenKind.Placeholder)
                cells.Add(arguments++);
            else if (isAlone && (first.Is(text, "NULL") || first.Is(text, "DEFAULT")))
                cells.Add(Default);
            else if ((isAlone && first.Kind == SqlTokenKind.String) || PlainValue().IsMatch(text.AsSpan(first.Start..last.End)))
                cells.Add(Literal);
            else
                return null;
        }
        while (token.Is(text, ","));

        end = token.End;
        return cells;
    }

    /// <returns>The names in the tail, or null unless it is made only of what gives the same for a row in any statement.</returns>
    private static List<string>? ReadTail(string tail)
    {
        var tokens = new TokenList(tail, SqlDialect.Default);
        int i = tokens.Is(0, "AS") && tokens.IsName(1) ? 2 : 0;
        if (tokens.Is(i, "ON") && tokens.Is(i + 1, "DUPLICATE") && tokens.Is(i + 2, "KEY") && tokens.Is(i + 3, "UPDATE"))
            i += 4;
        else if (i < tokens.Count && !tokens.Is(i, ";"))
            return null;

        List<string> names = [];
        for (; i < tokens.Count; i++)
        {
            if (tokens[i].Kind is SqlTokenKind.Symbol or SqlTokenKind.String || IsSteadyWord(tokens, i))
                continue;

            // One tail serves every row, so it can hold no placeholder either.
            if (!tokens.IsName(i) || tokens.Is(i + 1, "("))
                return null;
            if (!tokens.Is(i + 1, "."))
                names.Add(Identifier.Unquote(tokens[i].In(tail)));
        }

        return names;
    }

    private static bool IsSteadyWord(TokenList tokens, int i) => PlainValue().IsMatch(tokens.Text(i, i))
        || tokens.Is(i, "AND", "OR", "NOT", "IS", "IN", "BETWEEN", "CASE", "WHEN", "THEN", "ELSE", "END", "DIV", "MOD")
        || (tokens.Is(i, "NULL") && tokens.Is(i - 1, "IS", "NOT"))
        || (tokens.Is(i + 1, "(") && tokens.Is(i, "VALUES", "VALUE", "IF", "IFNULL", "COALESCE", "GREATEST", "LEAST", "CONCAT"));

    [GeneratedRegex(@"^([-+]?[0-9]*\.?[0-9]+(e[-+]?[0-9]+)?|true|false)$", RegexOptions.IgnoreCase)]
    private static partial Regex PlainValue();
}
