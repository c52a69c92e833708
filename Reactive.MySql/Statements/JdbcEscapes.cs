using System.Text;

namespace Reactive.MySql.Statements;

/// <summary>Translates JDBC escapes, such as <c>{call p(?)}</c> and <c>{d '2024-01-31'}</c>, into the server's own SQL.</summary>
internal static class JdbcEscapes
{
    // MySQL has CONVERT(x, DOUBLE) only since 8.0.17, while POW(x, 1) is the same on every server.
    private const string FirstPower = "1";

    private static readonly Dictionary<string, string> CastTypes = new(StringComparer.OrdinalIgnoreCase)
    {
        ["BIGINT"] = "SIGNED",
        ["INTEGER"] = "SIGNED",
        ["SMALLINT"] = "SIGNED",
        ["TINYINT"] = "SIGNED",
        ["BIT"] = "SIGNED",
        ["BOOLEAN"] = "SIGNED",
        ["DECIMAL"] = "DECIMAL(65, 30)",
        ["NUMERIC"] = "DECIMAL(65, 30)",
        ["DOUBLE"] = FirstPower,
        ["FLOAT"] = FirstPower,
        ["REAL"] = FirstPower,
        ["CHAR"] = "CHAR",
        ["VARCHAR"] = "CHAR",
        ["LONGVARCHAR"] = "CHAR",
        ["BINARY"] = "BINARY",
        ["VARBINARY"] = "BINARY",
        ["LONGVARBINARY"] = "BINARY",
        ["DATE"] = "DATE",
        ["TIME"] = "TIME",
        ["TIMESTAMP"] = "DATETIME",
    };

    /// <summary>Every placeholder is kept, in order, except the first of <c>{?= call f()}</c>, which becomes a SELECT.</summary>
    public static string Translate(string text, SqlDialect dialect)
    {
        var output = new StringBuilder(text.Length);
        var lexer = new SqlLexer(text, dialect);
        Stack<Escape> open = [];
        Stack<int> convertWords = [];
        SqlToken previous = default;
        int copied = 0;
        for (SqlToken token = lexer.Next(); token.Kind != SqlTokenKind.End; previous = token, token = lexer.Next())
        {
            string? replacement = null;
            int start = token.Start;
            if (token.Is(text, "{"))
            {
                open.Push(Open(text, ref lexer, ref token, out replacement));
            }
            else if (token.Is(text, "}") && open.TryPop(out Escape escape))
            {
                if (escape == Escape.Convert)
                    convertWords.TryPop(out _);
                replacement = escape == Escape.Unknown ? null : escape == Escape.Call && !previous.Is(text, ")") ? "() " : " ";
            }
            else if (open.TryPeek(out escape) && escape == Escape.Convert && token.Is(text, "CONVERT") && previous.Is(text, "FN"))
            {
                convertWords.Push(output.Length + start - copied);
            }
            else if (open.TryPeek(out escape) && escape == Escape.Convert && previous.Is(text, ",") && EndsConvert(text, lexer))
            {
                string type = token.In(text).ToString();
                replacement = CastTypes.GetValueOrDefault(type.StartsWith("SQL_", StringComparison.OrdinalIgnoreCase) ? type[4..] : type);
            }

            if (replacement is not null)
            {
                output.Append(text, copied, start - copied).Append(replacement);
                copied = token.End;
            }

            // The length is kept, for the sake of the positions that are remembered.
            if (replacement == FirstPower)
                output.Replace(output.ToString(convertWords.Peek(), "CONVERT".Length), "    POW", convertWords.Peek(), "CONVERT".Length);
        }

        return output.Append(text, copied, text.Length - copied).ToString();
    }

    private static Escape Open(string text, ref SqlLexer lexer, ref SqlToken last, out string? replacement)
    {
        SqlLexer ahead = lexer;
        SqlToken keyword = ahead.Next();
        bool returnsValue = keyword.Kind == SqlTokenKind.Placeholder && ahead.Next().Is(text, "=");
        if (returnsValue)
            keyword = ahead.Next();

        (Escape escape, replacement) = keyword.In(text).ToString().ToUpperInvariant() switch
        {
            "CALL" => (Escape.Call, returnsValue ? " SELECT " : " CALL "),
            "D" => (Escape.Other, " DATE "),
            "T" => (Escape.Other, " TIME "),
            "TS" => (Escape.Other, " TIMESTAMP "),
            "ESCAPE" => (Escape.Other, " ESCAPE "),
            "LIMIT" => (Escape.Other, " LIMIT "),
            "OJ" => (Escape.Other, " "),
            "FN" => (ahead.Peek().Is(text, "CONVERT") ? Escape.Convert : Escape.Other, " "),
            _ => (Escape.Unknown, null),
        };
        if (escape != Escape.Unknown)
        {
            lexer = ahead;
            last = keyword;
        }

        return escape;
    }

    private static bool EndsConvert(string text, SqlLexer lexer) => lexer.Next().Is(text, ")") && lexer.Next().Is(text, "}");

    private enum Escape
    {
        Unknown,
        Call,
        Convert,
        Other,
    }
}
