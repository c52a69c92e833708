namespace Reactive.MySql.Configuration;

/// <summary>Keys and their values as text, in the order written. Every spelling of a key finds the same entry.</summary>
internal sealed class Settings() : OrderedDictionary<string, string>(Spellings)
{
    private static readonly EqualityComparer<string> Spellings = EqualityComparer<string>.Create(
        (left, right) => Identity(left!) == Identity(right!),
        key => Identity(key).GetHashCode(StringComparison.Ordinal));

    /// <summary>Unknown keys that may be the rest of a password with an unescaped separator in it, which no error may show.</summary>
    private readonly HashSet<string> _suspects = [];

    private bool _isAfterSecret;

    /// <summary>Every key may be part of a password.</summary>
    public bool AreAllSuspect { get; set; }

    /// <summary>The value, or null when the key is missing or empty.</summary>
    public string? this[Option option] => TryGetValue(option.Name, out var value) && !string.IsNullOrEmpty(value) ? value : null;

    /// <summary>Whether a key was given in this spelling.</summary>
    public bool IsWrittenAs(string spelling) => Keys.Any(key => Keyword.Same(key, spelling));

    /// <summary>Adds a key as it is read from the text.</summary>
    public void Append(string key, string value)
    {
        var option = OptionTable.Find(key);
        if (option is null && _isAfterSecret)
            _suspects.Add(key);
        else
            _isAfterSecret |= option?.IsSecret ?? true;

        // Connector/J reads each of the two on its own protocol only, so neither may win by coming last.
        if (TryGetValue(key, out var earlier, out var index) && IsForX(GetAt(index).Key) != IsForX(key) && !Keyword.Same(earlier, value))
        {
            throw new ArgumentException(
                $"The options '{GetAt(index).Key}' and '{key}' are the same here, and have different values. Remove one of the two.");
        }

        Remove(key);
        Add(key, value);
    }

    /// <summary>The option that <paramref name="key"/> names.</summary>
    /// <exception cref="ArgumentException">There is none.</exception>
    public Option Resolve(string key)
    {
        if (OptionTable.Find(key) is { } option)
            return option;

        var (nearest, distance) = OptionTable.Nearest(key);
        var isTypo = distance <= Math.Min(2, key.Length / 4);

        // A key that is further away, or is this one without its "no", may mean something else or the opposite.
        var isNegation = IsNegative(key) != IsNegative(nearest.Name);
        var isPassword = Keyword.Normalize(key) is ['p', 'w', 'd', ..] or ['p', 'a', 's', 's', ..];
        var advice = (isTypo && !isNegation) || (isPassword && nearest.IsSecret)
            ? $"Did you mean '{nearest.Name}'?"
            : "Remove it, or find its counterpart in docs/options.md.";
        var mayBeSecret = AreAllSuspect || _suspects.Contains(key) || isPassword || Keyword.Normalize(key).Length > 64
            || !key.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is ' ' or '.' or '-' or '_');
        if (isTypo || !mayBeSecret)
            throw new ArgumentException($"The option '{key}' is unknown. {advice}");

        throw new ArgumentException(
            $"An option is unknown, and is not shown because it may be part of a password. {advice} "
            + "In a URL, percent-encode a password's reserved characters (& is %26, ? is %3F). "
            + "In a connection string, put a password that holds ';' in quotes.");
    }

    private static bool IsNegative(string key) => Keyword.Normalize(key) is ['n', 'o', ..] or ['u', 'n', ..] or ['d', 'i', 's', 'a', ..];

    private static bool IsForX(string key) => Keyword.Normalize(key).StartsWith("xdevapi.", StringComparison.Ordinal);

    private static string Identity(string key) => OptionTable.Find(key)?.Name ?? Keyword.Normalize(key);
}
