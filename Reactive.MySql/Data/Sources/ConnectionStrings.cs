using System.Data.Common;
using System.Text;
using Reactive.MySql.Configuration;

namespace Reactive.MySql.Data.Sources;

/// <summary>The forms in which the provider shows a connection string.</summary>
internal static class ConnectionStrings
{
    public static bool IsUrl(string text) => UrlReader.IsUrl(text) || text.Contains("://", StringComparison.Ordinal);

    public static string WithoutSecrets(IDictionary<string, string> keys) =>
        Write(keys.Where(entry => OptionTable.Find(entry.Key) is { IsSecret: false }).Select(entry => (entry.Key, (string?)entry.Value)));

    /// <summary>
    /// Describes a client, without its password, in keys that MySqlConnector knows too. EF Core's provider parses the text with that
    /// driver's builder, which refuses URLs and other keys, and then insists on the last two.
    /// </summary>
    public static string Describe(MySqlOptions options)
    {
        // No key chooses the X Protocol, or gives a host a role.
        if (options.Protocol == MySqlProtocol.X)
            return options.ToString();

        MySqlHost[] hosts = [.. options.Hosts.Where(host => host.Role != MySqlHostRole.Replica)];
        bool sharePort = hosts.DistinctBy(host => host.Port).Count() == 1;
        bool arePlain = sharePort && Array.TrueForAll(hosts, host => host is { Socket: null, Pipe: null });
        return Write(
        [
            ("Server", string.Join(',', hosts.Select(host => arePlain ? host.Name : host.ToString()))),
            ("Port", arePlain ? $"{hosts[0].Port}" : null),
            ("User ID", options.User),
            ("Database", options.Database),
            ("SSL Mode", $"{options.SslMode}"),
            ("Allow User Variables", $"{options.AllowUserVariables}"),
            ("Use Affected Rows", $"{options.UseAffectedRows}"),
        ]);
    }

    private static string Write(IEnumerable<(string Key, string? Value)> entries)
    {
        var text = new StringBuilder();
        foreach ((string key, string? value) in entries.Where(entry => entry.Value is not null))
            DbConnectionStringBuilder.AppendKeyValuePair(text, key, value);
        return text.ToString();
    }
}
