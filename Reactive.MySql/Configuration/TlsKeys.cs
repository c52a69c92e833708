using System.Text.Json;

namespace Reactive.MySql.Configuration;

/// <summary>Other drivers' keys for TLS, which together come to one <see cref="MySqlSslMode"/>.</summary>
internal static class TlsKeys
{
    public static Option UseSsl { get; } = Flag("useSSL", "False is sslMode=Disabled. True is Preferred or more.");

    public static Option RequireSsl { get; } = Option.Named(
        "requireSSL encrypt ssl",
        "True is sslMode=Required or more. {\"rejectUnauthorized\":true} is VerifyFull, and so is Amazon RDS, which needs sslCa.") with
    {
        Takes = "true or false, {\"rejectUnauthorized\":true} or Amazon RDS",
    };

    public static Option VerifyServerCertificate { get; } =
        Flag("verifyServerCertificate", "True is sslMode=VerifyCA. False is Required at most.");

    public static Option TrustServerCertificate { get; } =
        Flag("trustServerCertificate", "With useSSL=true or requireSSL=true, true is sslMode=Required or more, and false is VerifyFull.");

    public static Option SslAccept { get; } =
        Option.Named("sslAccept", "strict is sslMode=VerifyFull, and accept_invalid_certs is Required or more.") with
        {
            Takes = "strict or accept_invalid_certs",
        };

    public static MySqlOptions Apply(MySqlOptions options, Settings settings, SettingsBinder binder)
    {
        MySqlSslMode? described = ReadDescription(options, settings);
        bool? use = ReadFlag(settings, UseSsl);
        bool? require = described is null ? ReadFlag(settings, RequireSsl) : null;
        bool? verify = ReadFlag(settings, VerifyServerCertificate);
        bool? trust = ReadFlag(settings, TrustServerCertificate);
        MySqlSslMode? demanded = new[] { described, ReadAcceptance(settings) }.Max();
        if (settings[OptionTable.Find("sslMode")!] is not null)
        {
            Option[] flags = [UseSsl, RequireSsl, VerifyServerCertificate, TrustServerCertificate, SslAccept];
            foreach (Option flag in flags.Where(flag => settings[flag] is not null))
                binder.Ignore(flag, "sslMode is given, and takes precedence.");
            return options.SslMode < demanded ? throw Contradiction("sslMode", demanded.Value) : options;
        }

        if (use == false && require == true)
            throw new ArgumentException(
                "useSSL=false contradicts requireSSL=true. Replace both with sslMode=Disabled or sslMode=Required.");
        if (trust is not null && (use == true || require == true))
            demanded = new[] { demanded, trust == true ? MySqlSslMode.Required : MySqlSslMode.VerifyFull }.Max();
        else if (trust is not null)
            binder.Ignore(TrustServerCertificate, "It counts only together with useSSL=true or requireSSL=true.");

        MySqlSslMode least = verify == true ? MySqlSslMode.VerifyCA
            : require == true ? MySqlSslMode.Required
            : use == true ? MySqlSslMode.Preferred
            : MySqlSslMode.Disabled;
        MySqlSslMode most = use == false ? MySqlSslMode.Disabled : verify == false ? MySqlSslMode.Required : MySqlSslMode.VerifyFull;
        if (most < demanded)
            throw Contradiction(use == false ? "useSSL=false" : "verifyServerCertificate=false", demanded.Value);

        var mode = (MySqlSslMode)Math.Min((int)new[] { options.SslMode, least, demanded ?? least }.Max(), (int)most);
        return mode == options.SslMode && require != true && verify != true && demanded is null ? options : options with { SslMode = mode };
    }

    private static Option Flag(string names, string description) =>
        Option.Named(names, description) with { Takes = ScalarSyntax.Flag.Takes };

    private static ArgumentException Contradiction(string weaker, MySqlSslMode demanded) => new(
        $"{weaker} asks for less than the scheme or another key does, which is sslMode={demanded}. Keep only the one that you mean.");

    private static bool? ReadFlag(Settings settings, Option option) =>
        settings[option] is { } text ? Read(settings, option, () => ScalarSyntax.Flag.Read(text, true)) : null;

    // An error names the key as it was written: nobody who wrote ssl would look for requireSSL.
    private static T Read<T>(Settings settings, Option option, Func<T> read) =>
        (option with { Name = option.Aliases.FirstOrDefault(settings.IsWrittenAs) ?? option.Name }).Read(read);

    private static MySqlSslMode? ReadAcceptance(Settings settings) => settings[SslAccept] is not { } text
        ? null
        : SslAccept.Read(() => Keyword.Normalize(text) switch
        {
            "strict" => MySqlSslMode.VerifyFull,
            "acceptinvalidcerts" => MySqlSslMode.Required,
            _ => throw new FormatException(),
        });

    /// <summary>The forms of Node's <c>ssl</c> that are not flags; null for any other value.</summary>
    private static MySqlSslMode? ReadDescription(MySqlOptions options, Settings settings)
    {
        string text = settings[RequireSsl] ?? "";
        if (text.StartsWith('{'))
            return Read(settings, RequireSsl, () => ReadObject(text));
        if (!Keyword.Same(text.Replace('+', ' '), "Amazon RDS"))
            return null;

        return options.SslCa is not null ? MySqlSslMode.VerifyFull : throw new ArgumentException(
            "ssl=Amazon RDS verifies the server against Amazon's own authorities, which are not built in. "
            + "Download the RDS certificate bundle, and add sslCa=global-bundle.pem.");
    }

    // Any other member, such as a ca, would be a demand that went unmet.
    private static MySqlSslMode ReadObject(string text)
    {
        try
        {
            JsonProperty[] members = [.. JsonElement.Parse(text).EnumerateObject()];
            return members switch
            {
                [] or [{ Name: "rejectUnauthorized", Value.ValueKind: JsonValueKind.True }] => MySqlSslMode.VerifyFull,
                [{ Name: "rejectUnauthorized", Value.ValueKind: JsonValueKind.False }] => MySqlSslMode.Required,
                _ => throw new FormatException(),
            };
        }
        catch (JsonException)
        {
            throw new FormatException();
        }
    }
}
