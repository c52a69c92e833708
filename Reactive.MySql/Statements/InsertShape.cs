namespace Reactive.MySql.Statements;

/// <summary>A one-row INSERT or REPLACE, cut so that its row can be sent together with those of others like it.</summary>
internal sealed class InsertShape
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
    /// cref="Expression"/>.
    /// </summary>
    public required List<int> Cells { get; init; }

    public required bool Ignores { get; init; }

    public required bool Replaces { get; init; }

    /// <summary>A cell that is the word NULL or DEFAULT.</summary>
    public static int Default => -1;

    public static int Expression => -2;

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
        if (!open.Is(text, "(") || ReadCells(text, ref lexer, out int end) is not { } cells || !IsSharedTail(text, lexer))
            return null;

        return new InsertShape
        {
            Head = text[..open.Start],
            Row = text[open.Start..end],
            Tail = text[end..],
            Table = [.. table],
            Columns = columns,
            Cells = cells,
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

    private static List<int>? ReadCells(string text, ref SqlLexer lexer, out int end)
    {
        List<int> cells = [];
        int depth = 0, arguments = 0;
        int? cell = null;
        for (SqlToken token = lexer.Next(); token.Kind != SqlTokenKind.End && !SeesEarlierRows(text, token); token = lexer.Next())
        {
            if (depth == 0 && (token.Is(text, ",") || token.Is(text, ")")))
            {
                cells.Add(cell ?? Default);
                (cell, end) = (null, token.End);
                if (token.Is(text, ")"))
                    return cells;
                continue;
            }

            bool isPlaceholder = token.Kind == SqlTokenKind.Placeholder;
            cell = cell is not null ? Expression
                : isPlaceholder ? arguments
                : token.Is(text, "NULL") || token.Is(text, "DEFAULT") ? Default : Expression;
            arguments += isPlaceholder ? 1 : 0;
            depth += token.Is(text, "(") ? 1 : token.Is(text, ")") ? -1 : 0;
        }

        end = 0;
        return null;
    }

    // One tail serves every row, so it can hold no value of a single one.
    private static bool IsSharedTail(string text, SqlLexer lexer)
    {
        SqlToken token = lexer.Next();
        if (!(token.Kind == SqlTokenKind.End || token.Is(text, ";") || token.Is(text, "ON") || token.Is(text, "AS")))
            return false;

        while (token.Kind is not (SqlTokenKind.End or SqlTokenKind.Placeholder) && !SeesEarlierRows(text, token)
            && !token.Is(text, "RETURNING"))
            token = lexer.Next();
        return token.Kind == SqlTokenKind.End;
    }

    private static bool SeesEarlierRows(string text, SqlToken token) =>
        token.Kind == SqlTokenKind.SystemVariable || token.Is(text, "SELECT") || token.Is(text, "TABLE")
        || token.Is(text, "LAST_INSERT_ID") || token.Is(text, "ROW_COUNT");
}
