using System.Text;

namespace Reactive.MySql.Configuration;

/// <summary>
/// Splits <c>key=value;key="value"</c>. The framework's reader is not used because it loses the order and spelling of keys,
/// refuses <c>sessionVariables=sql_mode='ANSI'</c>, and joins the rest of a badly quoted password to the next key.
/// </summary>
internal static class ConnectionStringReader
{
    private const string QuotingHint = "Put a value that holds ';' or starts with a quote in quotes, and double those quotes inside it.";

    public static Settings Read(string text)
    {
        var settings = new Settings();
        var rest = text.AsSpan();
        while (!(rest = rest.TrimStart()).IsEmpty)
        {
            if (rest[0] == ';')
            {
                rest = rest[1..];
                continue;
            }

            var end = rest.IndexOfAny('=', ';');
            if (end <= 0 || rest[end] != '=')
            {
                throw new ArgumentException(settings.Count == 0
                    ? "Expected a URL such as mysql://user:password@host/database or a connection string such as Server=host;User ID=user."
                    : $"Part {settings.Count + 1} of the connection string is not key=value. {QuotingHint}");
            }

            var key = rest[..end].TrimEnd().ToString();
            rest = rest[(end + 1)..].TrimStart();
            settings.Append(key, rest is ['"' or '\'', ..] ? ReadQuoted(ref rest) : ReadPlain(ref rest));
        }

        return settings;
    }

    private static string ReadPlain(ref ReadOnlySpan<char> rest)
    {
        var end = rest.IndexOf(';') is >= 0 and var found ? found : rest.Length;
        var value = rest[..end].TrimEnd();
        rest = rest[end..];
        return value.ContainsAny('\r', '\n')
            ? throw new ArgumentException("A value of the connection string runs over a line break. End each key=value with ';'.")
            : value.ToString();
    }

    private static string ReadQuoted(ref ReadOnlySpan<char> rest)
    {
        var quote = rest[0];
        var value = new StringBuilder();
        while (true)
        {
            rest = rest[1..];
            var end = rest.IndexOf(quote);
            if (end < 0)
                throw new ArgumentException($"A quote in the connection string is not closed. {QuotingHint}");

            value.Append(rest[..end]);
            rest = rest[(end + 1)..];
            if (!rest.StartsWith(quote))
                break;
            value.Append(quote);
        }

        return rest.TrimStart() is [] or [';', ..]
            ? value.ToString()
            : throw new ArgumentException($"Text follows a closing quote in the connection string. {QuotingHint}");
    }
}
