using System.Globalization;
using System.Text;

namespace Reactive.MySql.Statements;

/// <summary>An XA PREPARE, COMMIT or ROLLBACK.</summary>
/// <param name="Branch">The id that it names, in a form that is the same however the statement spells it.</param>
/// <param name="IsPrepare">Whether it prepares the branch; otherwise it decides it.</param>
internal readonly record struct XaStep(string Branch, bool IsPrepare)
{
    /// <summary>The last such step in the text, if there is one.</summary>
    public static XaStep? Of(in Statement statement)
    {
        TokenList tokens = statement.Parsed.Tokens();
        XaStep? last = null;
        foreach (Range range in tokens.Statements())
        {
            (int first, int end) = (range.Start.Value, range.End.Value);
            if (!tokens.Is(first, "XA") || !tokens.Is(first + 1, "PREPARE", "COMMIT", "ROLLBACK"))
                continue;

            end -= tokens.Is(end - 2, "ONE") ? 2 : 0;
            last = new XaStep(ReadBranch(statement, tokens, (first + 2)..end), tokens.Is(first + 1, "PREPARE"));
        }

        return last;
    }

    private static string ReadBranch(in Statement statement, TokenList tokens, Range id)
    {
        // The qualifier is empty and the format is 1, unless they are given.
        string[] parts = ["", "", "1"];
        foreach ((int index, Range part) in tokens.Split(id, ",").Take(parts.Length).Index())
            parts[index] = ReadPart(statement, tokens, part.End.Value - 1);
        return string.Join(',', parts);
    }

    /// <summary>Bytes in hexadecimal, or a number in decimal.</summary>
    private static string ReadPart(in Statement statement, TokenList tokens, int last)
    {
        SqlToken token = tokens[last];
        string written = tokens.Text(last, last);
        object? value = token.Kind switch
        {
            SqlTokenKind.Placeholder => statement.Arguments[statement.Parsed.Placeholders.BinarySearch(token.Start)].ToObject(),
            SqlTokenKind.String => token.StringValue(statement.Text),
            _ => null,
        };
        return value switch
        {
            string digits when tokens.Is(last - 1, "X") => digits.ToUpperInvariant(),
            string text => Convert.ToHexString(Encoding.UTF8.GetBytes(text)),
            byte[] bytes => Convert.ToHexString(bytes),
            null => written is ['0', 'x', .. var digits] ? digits.ToUpperInvariant() : written,
            _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
        };
    }
}
