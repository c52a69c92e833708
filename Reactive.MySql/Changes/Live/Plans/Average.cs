using Reactive.MySql.Protocol;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Changes.Live.Plans;

/// <summary>
/// Works out an AVG from its sum and count. Inside an expression an AVG has more digits than it shows, and each operator of each server
/// has its own way with those. So only the uses are allowed for which a quotient is known to give the same.
/// </summary>
internal static class Average
{
    private const string Marker = "the_average";

    private static readonly string[] Comparisons = ["<", ">", "=", "<=", ">=", "<>", "!=", "!"];
    private static readonly string[] Boundaries = ["AND", "OR", "NOT", "WHEN", "THEN"];

    private enum Digits
    {
        Shown,
        Hidden,
    }

    /// <exception cref="CannotMaintainException">The hidden digits might show.</exception>
    public static void RequireSafeUse(Expression whole, AggregateCall call, SessionState session) => DigitsUsed(whole, call, session);

    /// <param name="whole">The expression.</param>
    /// <param name="call">One of its AVGs.</param>
    /// <param name="sum">The SQL for its sum.</param>
    /// <param name="count">The SQL for its count.</param>
    /// <param name="session">The session that will work it out.</param>
    /// <exception cref="CannotMaintainException">The hidden digits might show.</exception>
    public static string Divide(Expression whole, AggregateCall call, string sum, string count, SessionState session) =>
        DigitsUsed(whole, call, session) == Digits.Shown ? $"({sum} / NULLIF({count}, 0))" : $"({sum} * 1.000000000 / NULLIF({count}, 0))";

    private static Digits DigitsUsed(Expression whole, AggregateCall call, SessionState session)
    {
        string template = whole.Render(static _ => "x", other => ReferenceEquals(other, call) ? Marker : "x");
        string text = string.Concat(template.Split(Template.Mark).Select((part, i) => i % 2 == 0 ? part : "?"));
        var tokens = new TokenList(text, session.Dialect);
        int first = Enumerable.Range(0, tokens.Count).First(i => tokens.Is(i, Marker)), last = first;
        while (tokens.Is(first - 1, "(") && tokens.Is(last + 1, ")") && (first == 1 || tokens.Is(first - 2, [.. Boundaries, "("])))
            (first, last) = (first - 1, last + 1);

        return IsShown(tokens, first, last) ? Digits.Shown
            : IsRounded(tokens, first, last) ? Digits.Hidden
            : IsCompared(tokens, first, last) ? session.Server.ComparesShownDigits ? Digits.Shown : Digits.Hidden
            : throw new CannotMaintainException(
                "It computes with an AVG, which has more digits than it shows. Use ROUND(AVG(x), 2), or compute with SUM(x) / COUNT(x).");
    }

    private static bool IsShown(TokenList tokens, int first, int last) => (first == 0 && last == tokens.Count - 1)
        || (first == 2 && last == tokens.Count - 4 && tokens.Is(0, "COALESCE", "IFNULL") && tokens.Is(last + 1, ",")
            && Has(tokens, last + 2, "0"));

    private static bool IsRounded(TokenList tokens, int first, int last)
    {
        if (tokens.Is(last + 1, ",") && Has(tokens, last + 2, "0", "1", "2", "3", "4"))
            last += 2;
        return tokens.Is(first - 2, "ROUND") && tokens.Is(first - 1, "(") && tokens.Is(last + 1, ")");
    }

    private static bool IsCompared(TokenList tokens, int first, int last) =>
        (first == 0 || tokens.Is(first - 1, [.. Boundaries, "("])) && tokens.Is(last + 1, Comparisons)
        && tokens.Text(last + 1, last + 2).Trim() is not ("<<" or ">>");

    private static bool Has(TokenList tokens, int i, params string[] texts) =>
        i >= 0 && i < tokens.Count && texts.Contains(tokens.Text(i, i));
}
