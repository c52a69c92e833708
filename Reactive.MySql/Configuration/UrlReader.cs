namespace Reactive.MySql.Configuration;

/// <summary>Splits <c>scheme://hosts/database?key=value</c>.</summary>
internal static class UrlReader
{
    private const string SchemeEnd = "://";

    public static bool IsUrl(string text) => text.IndexOf(SchemeEnd, StringComparison.Ordinal) is >= 0 and var end
        && !text.AsSpan(0, end).Contains('=');

    /// <summary>What the scheme implies, the keys of the whole client, and the hosts, unless those keys name the only one.</summary>
    public static (MySqlOptions Options, Settings Settings, List<Settings>? Hosts) Read(string url)
    {
        var schemeLength = url.IndexOf(SchemeEnd, StringComparison.Ordinal);
        var scheme = UrlScheme.Read(url[..schemeLength]);
        var options = scheme.Options;
        var rest = url[(schemeLength + SchemeEnd.Length)..].TrimEnd(';').TrimEnd();
        var hosts = HostListReader.Read(rest, isUrl: true, out var hostsLength);
        var tail = rest[hostsLength..].Split('?', 2);
        var database = ReadDatabase(tail[0]);
        var settings = ReadQuery(tail.ElementAtOrDefault(1) ?? "");
        if (database.Length > 0)
            settings["database"] = database;
        if (options.DnsSrv && OptionTable.Find("dnsSrv") is { } srv && settings[srv] is { } flag
            && !srv.Read(() => ScalarSyntax.Flag.Read(flag, true)))
            throw new ArgumentException("dnsSrv=false contradicts the URL's +srv scheme. Remove one of the two.");

        scheme.AddImpliedKeys(settings, hosts[0][HostOptions.Host]);
        ShareCredentials(hosts, settings);
        if (hosts is not [var only] || !only.Keys.All(key => key is "host" or "port")
            || only[HostOptions.Host].AsSpan().ContainsAny(",([]"))
            return (options, settings, hosts);

        // Where a transform can see and change them.
        foreach (var (key, value) in only.Where(setting => setting.Value.Length > 0))
            settings[key] = value;
        return (options, settings, null);
    }

    private static string ReadDatabase(string path)
    {
        var name = path.Trim().Trim('/').Trim();
        return !name.AsSpan().ContainsAny("@/;&=")
            ? Uri.UnescapeDataString(name)
            : throw new ArgumentException(
                "The URL's database holds one of @ / ; & = unescaped. Keys go after a '?', with '&' between them. "
                + HostListReader.EncodingHint);
    }

    private static Settings ReadQuery(string query)
    {
        // An '@' this far right may mean that a '?' in the password ended the hosts early.
        var settings = new Settings { AreAllSuspect = query.Contains('@') };
        var pairs = query.Replace("&amp;", "&", StringComparison.OrdinalIgnoreCase)
            .Split('&', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        foreach (var pair in pairs)
        {
            var parts = Array.ConvertAll(pair.Split('=', 2, StringSplitOptions.TrimEntries), Uri.UnescapeDataString);
            if (parts.Length == 2 || !settings.ContainsKey(parts[0]))
                settings.Append(parts[0], WithUnit(parts[0], parts.ElementAtOrDefault(1) ?? ""));
        }

        return settings;
    }

    // Connector/J's connectTimeout is in milliseconds. Those who spell it with an underscore, as Prisma and Rails do, mean seconds.
    private static string WithUnit(string key, string value) =>
        key.ToLowerInvariant() is "connect_timeout" or "socket_timeout" && value is [.., >= '0' and <= '9'] ? $"{value}s" : value;

    /// <summary>
    /// Makes the first host's credentials the client's, so that they serve hosts that have none and can be replaced in code.
    /// Each other host keeps only what differs.
    /// </summary>
    private static void ShareCredentials(List<Settings> hosts, Settings settings)
    {
        var (user, password) = (OptionTable.Find("user")!, OptionTable.Find("password")!);
        var (queryUser, queryPassword) = (settings[user], settings[password]);
        var (sharedUser, sharedPassword) = (hosts[0][user] ?? queryUser, hosts[0][password] ?? queryPassword);
        foreach (var host in hosts)
        {
            var ownUser = host[user] ?? queryUser ?? sharedUser;
            var ownPassword = host[password] ?? queryPassword ?? (ownUser == sharedUser ? sharedPassword : null);
            host.Remove(user.Name);
            host.Remove(password.Name);
            if (ownUser != sharedUser)
                host[user.Name] = ownUser ?? "";
            if (ownUser != sharedUser || ownPassword != sharedPassword)
                host[password.Name] = ownPassword ?? "";
        }

        if (sharedUser is not null)
            settings[user.Name] = sharedUser;
        if (sharedPassword is not null)
            settings[password.Name] = sharedPassword;
    }
}
