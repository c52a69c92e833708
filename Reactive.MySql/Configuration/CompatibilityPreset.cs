using static Reactive.MySql.Configuration.ScalarSyntax;

namespace Reactive.MySql.Configuration;

/// <summary>
/// Turns <c>Compatibility=MySqlConnector</c> into ordinary keys. Nothing else in the driver knows the key, so each convention can be
/// had, or turned off again, by itself.
/// </summary>
internal static class CompatibilityPreset
{
    private static readonly (string Key, string Value)[] Defaults =
    [
        ("guidFormat", "Char36"),
        ("littleEndianGuids", "true"),
        ("tinyInt1isAlwaysBoolean", "true"),
        ("bit1isBoolean", "false"),
        ("geometryAsBytes", "true"),
        ("vectorAsMemory", "true"),
        ("dateTimeOffsetAsUtc", "true"),
        ("defaultIsolationLevel", "RepeatableRead"),
        ("autoReconnect", "false"),
        ("valueStyle", "MySqlConnector"),
        ("bulkCopyKeepsWarnings", "true"),
        ("dataSourceShowsPassword", "true"),
        ("propagateTraceContext", "true"),
        ("metadataStyle", "MySqlConnector"),
        ("exceptionStyle", "MySqlConnector"),
    ];

    /// <summary>Values that the two drivers understand differently, with the keys that say what MySqlConnector means by them.</summary>
    private static readonly (string Key, string Value, string Meaning, string MeaningValue)[] Translations =
    [
        ("guidFormat", "Default", "guidFormat", "Char36"),
        ("connectionReset", "false", "connectionReset", "Never"),
        ("allowZeroDateTime", "true", "datesAsMySqlDateTime", "true"),
    ];

    public static Option Key { get; } = Option.Named("compatibility", Describe()) with { Takes = Choice<MySqlCompatibility>().Takes };

    private static MySqlCompatibility Read(Settings settings) =>
        settings[Key] is { } text ? Key.Read(() => Choice<MySqlCompatibility>().Read(text, isUrl: false)) : MySqlCompatibility.None;

    /// <summary>The keys to apply, in order.</summary>
    public static IEnumerable<(string Key, string Value)> Expand(Settings settings, SettingsBinder binder)
    {
        IEnumerable<(string Key, string Value)> given = settings.Select(setting => (setting.Key, setting.Value ?? ""));
        if (Read(settings) == MySqlCompatibility.None)
            return given;

        // Old strings often name latin1, which has done no harm only because that driver always talks utf8mb4.
        if (settings.IsWrittenAs("charset") || settings.IsWrittenAs("characterSet"))
        {
            Option characterSet = OptionTable.Find("charset")!;
            binder.Ignore(characterSet, "MySqlConnector ignores Character Set. Spell it characterEncoding to have it take effect.");
            given = given.Where(entry => OptionTable.Find(entry.Key) != characterSet);
        }

        // A URL names its topology in the scheme, and has no such key. Without a pool, MySqlConnector too takes the hosts in order.
        bool takesTurns = settings[HostOptions.Host]?.Contains(',') == true
            && !settings.ContainsKey("loadBalance") && !Says(settings, "pooling", "false");
        (string, string)[] balancing = takesTurns ? [("loadBalance", "RoundRobin")] : [];
        return [.. Defaults, .. balancing, .. given.Select(Translate)];
    }

    private static string Describe()
    {
        IEnumerable<string> defaults = Defaults.Select(entry => $"{entry.Key}={entry.Value}");
        IEnumerable<string> meanings = Translations.Select(rule => $"{rule.Key}={rule.Value} means {rule.Meaning}={rule.MeaningValue}");
        return $"MySqlConnector sets {string.Join(", ", defaults)}, and loadBalance=RoundRobin for a pool with several servers. "
            + $"Other keys override these. With it, {string.Join(", ", meanings)}, and Character Set is ignored.";
    }

    private static (string Key, string Value) Translate((string Key, string Value) entry) => Translations
        .Where(rule => OptionTable.Find(rule.Key) == OptionTable.Find(entry.Key) && Keyword.Means(entry.Value, rule.Value))
        .Select(rule => (rule.Meaning, rule.MeaningValue))
        .FirstOrDefault(entry);

    private static bool Says(Settings settings, string key, string word) =>
        settings.TryGetValue(key, out string? text) && Keyword.Means(text ?? "", word);
}
