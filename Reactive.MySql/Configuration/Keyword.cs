namespace Reactive.MySql.Configuration;

/// <summary>Compares keys and named values, which ignore letter case, spaces, hyphens and underscores.</summary>
internal static class Keyword
{
    public static string Normalize(string word) =>
        string.Concat(word.Where(letter => letter is not ('-' or '_') && !char.IsWhiteSpace(letter))).ToLowerInvariant();

    public static bool Same(string left, string right) => Normalize(left) == Normalize(right);

    /// <summary>Whether the text is the word, or another way to write it if that is true or false.</summary>
    public static bool Means(string text, string word) =>
        Same(word, text) || (word, Normalize(text)) is ("false", "no" or "off" or "0") or ("true", "yes" or "on" or "1");

    /// <summary>The fewest insertions, deletions, replacements and swaps of neighbours that turn one word into the other.</summary>
    public static int Distance(string left, string right)
    {
        var cost = new int[left.Length + 1, right.Length + 1];
        for (var i = 0; i <= left.Length; i++)
        {
            for (var j = 0; j <= right.Length; j++)
            {
                if (i == 0 || j == 0)
                {
                    cost[i, j] = i + j;
                    continue;
                }

                var replaced = cost[i - 1, j - 1] + (left[i - 1] == right[j - 1] ? 0 : 1);
                cost[i, j] = Math.Min(replaced, Math.Min(cost[i - 1, j], cost[i, j - 1]) + 1);
                if (i > 1 && j > 1 && left[i - 1] == right[j - 2] && left[i - 2] == right[j - 1])
                    cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
            }
        }

        return cost[left.Length, right.Length];
    }
}
