namespace Reactive.MySql.Configuration;

/// <summary>Applies keys to options, and notes the keys that change nothing.</summary>
internal sealed class SettingsBinder(bool isUrl)
{
    private readonly List<(string Name, string Reason)> _ignored = [];

    public bool IsUrl => isUrl;

    public IReadOnlyList<(string Name, string Reason)> Ignored => [.. _ignored.DistinctBy(entry => entry.Name)];

    public void Ignore(Option option, string reason) => _ignored.Add((option.Name, reason));

    public MySqlOptions Apply(MySqlOptions options, Settings settings)
    {
        // Presets go first, so that any key overrides them.
        var entries = CompatibilityPreset.Expand(settings, this)
            .Select(setting => (Option: settings.Resolve(setting.Key), Text: setting.Value))
            .OrderBy(entry => entry.Option != ForeignOptions.UseConfigs);
        foreach (var (option, text) in entries)
        {
            if (option.Apply is { } apply)
                options = option.Read(() => apply(options, text, isUrl));
            else if (text.Length > 0 && option.Refuses?.Invoke(text) == true)
                throw new ArgumentException($"The option '{option.Name}' is refused: {option.Description}");
            else if (option.Refuses is not null)
                Ignore(option, "This value asks for nothing that the driver does not do anyway.");
            else if (option.IsInert)
                Ignore(option, option.Description);
        }

        return TlsKeys.Apply(options, settings, this);
    }
}
