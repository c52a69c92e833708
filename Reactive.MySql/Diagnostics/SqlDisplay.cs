using System.Globalization;
using System.Text;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Diagnostics;

/// <summary>
/// Renders a statement for a log, a trace or an exception: on one line, cut to length, and without values unless they are asked for.
/// </summary>
internal static class SqlDisplay
{
    /// <summary>Whether it may hold a password, which is never shown.</summary>
    /// <remarks>It searches the whole text on purpose: a password in a string or a comment must stay out of a log as well.</remarks>
    public static bool HoldsCredentials(in Statement statement) => (statement.Traits & SqlTraits.Barrier) != 0
        && (statement.Text.Contains("IDENTIFIED", StringComparison.OrdinalIgnoreCase)
            || statement.Text.Contains("PASSWORD", StringComparison.OrdinalIgnoreCase));

    public static bool ShowsValues(in Statement statement, MySqlOptions options) =>
        options is { IncludeParameterValues: true, Paranoid: false } && !HoldsCredentials(statement);

    /// <summary>Its first word, such as SELECT.</summary>
    public static string Verb(string text)
    {
        var lexer = new SqlLexer(text, SqlDialect.Default);
        SqlToken token = lexer.Next();
        while (token.Kind == SqlTokenKind.Symbol)
            token = lexer.Next();
        return token is { Kind: SqlTokenKind.Word, Length: <= 16 } ? token.In(text).ToString().ToUpperInvariant() : "SQL";
    }

    /// <summary>The text with each literal replaced by <c>?</c> and comments dropped, unless values are asked for.</summary>
    public static string Text(in Statement statement, MySqlOptions options) =>
        Clip(ShowsValues(statement, options) ? statement.Text : Mask(statement, options.MaxQuerySizeToLog), options);

    public static string TextAndValues(in Statement statement, MySqlOptions options)
    {
        if (!ShowsValues(statement, options) || statement.Arguments.Length == 0)
            return Text(statement, options);
        IEnumerable<string> values = statement.Arguments.Take(options.MaxQuerySizeToLog).Select(value => Value(value, options));
        return $"{Text(statement, options)} with ({Clip(string.Join(", ", values), options)})";
    }

    public static string Value(BoundValue value, MySqlOptions options) => Clip(value.ToObject() switch
    {
        null => "NULL",
        byte[] bytes => $"{bytes.Length} bytes",
        DateTime moment => moment.ToString("O", CultureInfo.InvariantCulture),
        var other => Convert.ToString(other, CultureInfo.InvariantCulture) ?? "",
    }, options);

    private static string Mask(in Statement statement, int limit)
    {
        // Where a string ends may depend on the sql_mode, so with a backslash in one, nothing after its start is safe to show.
        string text = statement.Text;
        var masked = new StringBuilder();
        var lexer = new SqlLexer(text, SqlDialect.Default);
        int end = 0;
        for (SqlToken token = lexer.Next(); token.Kind != SqlTokenKind.End && masked.Length <= limit; end = token.End, token = lexer.Next())
        {
            // The lexer does not know dollar quotes, which hold the body of a routine in another language.
            if (token.Kind == SqlTokenKind.Word && token.In(text) is ['$', .. var rest] && rest.Contains('$'))
                return masked.Append(" ...").ToString();

            bool isLiteral = token.Kind == SqlTokenKind.String || (token.Kind == SqlTokenKind.Word && char.IsAsciiDigit(text[token.Start]));
            masked.Append(token.Start > end && masked.Length > 0 ? " " : "").Append(isLiteral ? "?" : token.In(text));
            if (token.Kind == SqlTokenKind.String && token.In(text).Contains('\\'))
                return masked.Append(" ...").ToString();
        }

        return masked.ToString();
    }

    // A line break in a value must not be able to start a log entry of its own.
    private static string Clip(string text, MySqlOptions options) =>
        string.Concat(text.Take(options.MaxQuerySizeToLog).Select(c => char.IsControl(c) || c is '\u2028' or '\u2029' ? ' ' : c))
        + (text.Length > options.MaxQuerySizeToLog ? "..." : "");
}
