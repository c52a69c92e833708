using System.Text.RegularExpressions;

namespace Reactive.MySql.Routing;

/// <summary>What the name of an Aurora endpoint says. Those of a cluster move with DNS, and those of its instances stay.</summary>
internal static partial class AuroraNames
{
    public static bool IsWriterEndpoint(MySqlHost host) => KindOf(host) == "cluster-";

    /// <summary>Whether it is the writer endpoint, or a name of the user's own, which may be an alias of that.</summary>
    public static bool MayFollowWriter(MySqlHost host) => KindOf(host) is null or "cluster-";

    /// <summary>
    /// The name of an instance of the same cluster, with ? for the instance's own part; null if the name does not show it.
    /// </summary>
    /// <remarks>RDS Proxy is there to be the only way in, so the instances behind it are not looked for.</remarks>
    public static string? InstancePattern(MySqlHost host) =>
        KindOf(host) is null or "proxy-" ? null : $"?.{Endpoint().Match(host.Name).Groups["cluster"].Value}";

    // Empty for an instance.
    private static string? KindOf(MySqlHost host) =>
        Endpoint().Match(host.Name) is { Success: true } match ? match.Groups["kind"].Value.ToLowerInvariant() : null;

    [GeneratedRegex(
        @"^[^.]+\.(?<kind>cluster-ro-|cluster-custom-|cluster-|proxy-|)(?<cluster>[a-z0-9]+\.([^.]+\.rds|rds\.[^.]+)\.amazonaws\.com(\.cn)?)\.?$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture)]
    private static partial Regex Endpoint();
}
