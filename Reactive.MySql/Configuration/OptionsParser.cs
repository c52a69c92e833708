namespace Reactive.MySql.Configuration;

/// <summary>Turns a URL or a connection string into options. No error repeats a value, or text that may be part of a password.</summary>
internal static class OptionsParser
{
    public static MySqlOptions Parse(string connectionString, Action<IDictionary<string, string>>? transform)
    {
        ArgumentNullException.ThrowIfNull(connectionString);
        var text = Unwrap(connectionString);
        if (text.Length == 0)
            throw new ArgumentException("The connection string is empty. Give a URL such as mysql://user:password@host/database.");

        if (text.Contains('\uFFFD'))
        {
            throw new ArgumentException(
                "The connection string holds U+FFFD, the mark of text that was read in the wrong encoding. "
                + "Save the file that it comes from as UTF-8.");
        }

        // .NET drivers write to whichever host they reach, so their strings must not turn read-only on a failover.
        var isUrl = UrlReader.IsUrl(text);
        var (options, settings, hosts) = isUrl
            ? UrlReader.Read(text)
            : (new MySqlOptions { FailOverReadOnly = false }, ConnectionStringReader.Read(text), null);
        transform?.Invoke(settings);

        var binder = new SettingsBinder(isUrl);
        options = binder.Apply(options, settings);
        options = options with { Hosts = new HostResolver(options, settings, binder).Resolve(hosts), IgnoredKeys = binder.Ignored };
        options.Validate();
        return options;
    }

    /// <summary>Removes what comes along when the text is pasted from code, a shell or a file.</summary>
    private static string Unwrap(string text)
    {
        while (true)
        {
            var trimmed = text.Trim().Trim('\uFEFF', '\u200B');
            if (trimmed.TrimEnd(';', ',') is [var open, .. var inner, var close]
                && (open, close) is ('"', '"') or ('\'', '\'') or ('`', '`') or ('\u201C', '\u201D') or ('\u2018', '\u2019'))
            {
                trimmed = inner;
            }

            if (trimmed.Length == text.Length)
                return text;
            text = trimmed;
        }
    }
}
