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
        var mayBeSecret = AreAllSuspect || _suspects.Contains(key)
            || Keyword.Normalize(key) is { Length: > 64 } or ['p', 'w', 'd', ..] or ['p', 'a', 's', 's', ..]
            || !key.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is ' ' or '.' or '-' or '_');
        if (isTypo || !mayBeSecret)
            throw new ArgumentException($"The option '{key}' is unknown. Did you mean '{nearest.Name}'?");

        throw new ArgumentException(
            $"An option is unknown, and is not shown because it may be part of a password. Did you mean '{nearest.Name}'? "
            + "In a URL, percent-encode a password's reserved characters (& is %26, ? is %3F). "
            + "In a connection string, put a password that holds ';' in quotes.");
    }

    private static bool IsForX(string key) => Keyword.Normalize(key).StartsWith("xdevapi.", StringComparison.Ordinal);

    private static string Identity(string key) => OptionTable.Find(key)?.Name ?? Keyword.Normalize(key);
}
