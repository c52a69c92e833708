using System.Text.RegularExpressions;

namespace Reactive.MySql.Configuration;

/// <summary>What the part of a URL before <c>://</c> asks for.</summary>
internal sealed partial class UrlScheme(MySqlOptions options)
{
    private static readonly string[] Wrappers = ["jdbc", "aws-wrapper", "r2dbc", "r2dbcs", "pool"];

    // SQLAlchemy names its own driver after a plus sign, which says nothing about the server.
    private static readonly string[] PythonDrivers = ["pymysql", "mysqldb", "mysqlconnector", "aiomysql", "asyncmy", "mariadbconnector"];

    public MySqlOptions Options => options;

    private bool IsAmazons { get; init; }

    private bool AsksForTls { get; init; }

    private bool VerifiesAnyTls { get; init; }

    public static UrlScheme Read(string scheme)
    {
        string[] all = scheme.ToLowerInvariant().Split(':', StringSplitOptions.TrimEntries);
        string[] words = [.. all.SkipWhile(Wrappers.Contains)];
        string[] name = (words.FirstOrDefault() ?? "").Split('+', 2);
        string? suffix = name.ElementAtOrDefault(1);
        string? mode = words.Length > 1 ? string.Join(':', words[1..]) : null;
        bool isKnown = name[0] is "mysql" or "mysql2" or "mariadb" or "mysqlx"
            && (suffix is null or "srv" || PythonDrivers.Contains(suffix));
        var basis = new MySqlOptions { Protocol = name[0] == "mysqlx" ? MySqlProtocol.X : MySqlProtocol.Classic, DnsSrv = suffix == "srv" };
        MySqlOptions? implied = mode switch
        {
            null => basis,
            "loadbalance" => basis with { Topology = MySqlTopology.LoadBalance },
            "replication" => basis with { Topology = MySqlTopology.Replication },
            "sequential" => basis with { FailOverReadOnly = false },
            "aurora" => basis with { DiscoverTopology = true },
            "aws" => basis,
            _ => null,
        };
        if (!isKnown || implied is null)
        {
            throw new ArgumentException(
                "The URL's scheme is unknown. Start it with mysql://, mysqlx://, mariadb://, mysql+srv://, mysql:loadbalance:// "
                + "or mysql:replication://, with or without jdbc: before it.");
        }

        return new UrlScheme(implied)
        {
            IsAmazons = all.Contains("aws-wrapper") || mode == "aws",
            AsksForTls = all.Contains("r2dbcs"),

            // These come only from drivers for which TLS means a verified server. The older schemes keep their released meaning.
            VerifiesAnyTls = all.Contains("r2dbc") || name[0] == "mysql2"
                || (name[0] == "mariadb" && (mode is "sequential" or "aurora" || all.Contains("aws-wrapper"))),
        };
    }

    /// <summary>Writes what the scheme says as keys, so that it is weighed with the URL's own keys.</summary>
    public void AddImpliedKeys(Settings settings, string? firstHost)
    {
        // Amazon's drivers follow a cluster from its writer's endpoint, and treat any other host as one server.
        if (IsAmazons && WriterEndpoint().IsMatch(firstHost ?? ""))
            settings.TryAdd("discoverTopology", "true");
        if (AsksForTls && settings[TlsKeys.SslAccept] is null)
            settings[TlsKeys.SslAccept.Name] = "strict";

        bool mentionsTls = (settings[TlsKeys.UseSsl] ?? settings[TlsKeys.RequireSsl]) is not null;
        bool saysHow = (settings[TlsKeys.TrustServerCertificate] ?? settings[TlsKeys.VerifyServerCertificate]) is not null;
        if (VerifiesAnyTls && mentionsTls && !saysHow)
            settings[TlsKeys.TrustServerCertificate.Name] = "false";
    }

    [GeneratedRegex(@"\.cluster-(?!ro-|custom-).*\.amazonaws\.com", RegexOptions.IgnoreCase)]
    private static partial Regex WriterEndpoint();
}
