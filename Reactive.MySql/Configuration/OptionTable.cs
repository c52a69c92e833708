namespace Reactive.MySql.Configuration;

/// <summary>Every key that the driver knows. Parsing, validation and docs/options.md all come from here.</summary>
internal static class OptionTable
{
    public static IReadOnlyList<OptionGroup> Groups { get; } =
        [HostOptions.Group, .. WorkingOptions.Groups, ForeignOptions.Translated, ForeignOptions.Refused, ForeignOptions.Inert];

    public static IReadOnlyList<Option> All { get; } = [.. Groups.SelectMany(group => group.Options)];

    private static readonly Dictionary<string, Option> BySpelling = All
        .SelectMany(option => option.Aliases.Prepend(option.Name), (option, spelling) => (option, spelling))
        .ToDictionary(entry => Keyword.Normalize(entry.spelling), entry => entry.option);

    public static Option? Find(string key) => BySpelling.GetValueOrDefault(Keyword.Normalize(key));

    /// <summary>The known key that is spelled most like <paramref name="key"/>, and how many edits away it is.</summary>
    public static (Option Option, int Distance) Nearest(string key)
    {
        const int LongestKey = 64;
        var word = Keyword.Normalize(key[..Math.Min(key.Length, LongestKey)]);
        return BySpelling.Select(known => (known.Value, Distance: Keyword.Distance(word, known.Key))).MinBy(match => match.Distance);
    }
}
