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
        var entries = settings.Select(setting => (Option: settings.Resolve(setting.Key), Text: setting.Value ?? ""))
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

        return ApplyTlsFlags(options, settings);
    }

    private static bool? ReadFlag(Settings settings, Option option) =>
        settings[option] is { } text ? option.Read(() => ScalarSyntax.Flag.Read(text, true)) : null;

    private MySqlOptions ApplyTlsFlags(MySqlOptions options, Settings settings)
    {
        Option[] flags = [ForeignOptions.UseSsl, ForeignOptions.RequireSsl, ForeignOptions.VerifyServerCertificate];
        var (use, require, verify) = (ReadFlag(settings, flags[0]), ReadFlag(settings, flags[1]), ReadFlag(settings, flags[2]));
        if (settings[OptionTable.Find("sslMode")!] is not null)
        {
            foreach (var flag in flags.Where(flag => settings[flag] is not null))
                Ignore(flag, "sslMode is given, and takes precedence.");
            return options;
        }

        if (use == false && require == true)
            throw new ArgumentException(
                "useSSL=false contradicts requireSSL=true. Replace both with sslMode=Disabled or sslMode=Required.");

        var least = verify == true ? MySqlSslMode.VerifyCA
            : require == true ? MySqlSslMode.Required
            : use == true ? MySqlSslMode.Preferred
            : MySqlSslMode.Disabled;
        var most = use == false ? MySqlSslMode.Disabled : verify == false ? MySqlSslMode.Required : MySqlSslMode.VerifyFull;
        var mode = (MySqlSslMode)Math.Min(Math.Max((int)options.SslMode, (int)least), (int)most);
        return mode == options.SslMode && require != true && verify != true ? options : options with { SslMode = mode };
    }
}
