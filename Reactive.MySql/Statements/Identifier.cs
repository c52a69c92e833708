namespace Reactive.MySql.Statements;

/// <summary>Quotes and unquotes the names of tables, columns and the like.</summary>
internal static class Identifier
{
    public static string Quote(string name)
    {
        if (string.IsNullOrEmpty(name) || name.Contains('\0'))
            throw new ArgumentException("A name in SQL cannot be empty or hold a NUL character.", nameof(name));
        return $"`{name.Replace("`", "``", StringComparison.Ordinal)}`";
    }

    /// <summary>The name that a bare, backticked or double-quoted token stands for.</summary>
    public static string Unquote(ReadOnlySpan<char> token)
    {
        if (token.Length < 2 || token[0] is not ('`' or '"') || token[^1] != token[0])
            return token.ToString();
        return token[1..^1].ToString().Replace(new string(token[0], 2), token[..1].ToString(), StringComparison.Ordinal);
    }
}
