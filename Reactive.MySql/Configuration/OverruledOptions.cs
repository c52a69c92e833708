using System.Text.RegularExpressions;

namespace Reactive.MySql.Configuration;

/// <summary>The options that are set, and that another option keeps from having an effect.</summary>
internal static partial class OverruledOptions
{
    private const string NotBalanced = "A failover list uses one host at a time. Use a mysql:loadbalance: URL.";

    private static readonly Rule[] Rules =
    [
        new(o => o.Protocol == MySqlProtocol.X, "It applies to the classic protocol only.",
            "password2 password3 defaultAuthenticationPlugin disabledAuthenticationPlugins allowPublicKeyRetrieval serverRSAPublicKeyFile "
            + "allowMultiQueries allowLoadLocalInfile allowLoadLocalInfileInPath detectCustomCollations idTokenFile propagateTraceContext"),
        new(o => o.Protocol == MySqlProtocol.X, "The X Protocol always talks utf8mb4.", "characterEncoding characterSetResults"),
        new(o => o.Protocol == MySqlProtocol.X, "On the X Protocol, xdevapi.compression decides.", "useCompression"),
        new(o => o.Protocol == MySqlProtocol.Classic, "It applies to the X Protocol only. Use a mysqlx: URL.",
            "xdevapi.useAsyncProtocol xdevapi.asyncResponseTimeout xdevapi.auth xdevapi.compression"),
        new(o => o.Protocol == MySqlProtocol.X ? o.XCompression == MySqlXCompression.Disabled : !o.UseCompression,
            "Compression is off.", "compressionAlgorithms"),
        new(o => o.SslMode < MySqlSslMode.VerifyCA, "This sslMode does not verify the server. Use VerifyCA or VerifyFull.", "sslCa"),
        new(o => o.SslMode == MySqlSslMode.Disabled, "sslMode=Disabled uses no TLS.",
            "sslCert certificateStoreLocation tlsVersions enabledSSLCipherSuites"),
        new(o => o.SslMode >= MySqlSslMode.Required, "This sslMode always uses TLS, inside a tunnel too.", "privateTransport"),
        new(o => o.SslCert is not null, "sslCert is given, and takes precedence.", "certificateStoreLocation"),
        new(o => o.SslCa is null, "sslCa is not set.", "trustCertificateKeyStorePassword"),
        new(o => o.SslCert is null, "sslCert is not set.", "clientCertificateKeyStorePassword"),
        new(o => o.StreamFactory is not null, "StreamFactory opens the connections.",
            "socksProxyHost localSocketAddress tcpKeepAlive tcpKeepAliveTime tcpNoDelay tcpRcvBuf tcpSndBuf tcpTrafficClass"),
        new(o => o.SocksProxyHost is null, "socksProxyHost is not set.", "socksProxyPort"),
        new(o => !o.TcpKeepAlive, "tcpKeepAlive is off.", "tcpKeepAliveTime"),
        new(o => !o.EnableQueryTimeouts, "enableQueryTimeouts is off.", "commandTimeout queryTimeoutKillsConnection"),
        new(o => !o.UseServerPrepStmts, "A cursor needs useServerPrepStmts.", "useCursorFetch"),
        new(o => o.DefaultFetchSize == 0, "A cursor needs a defaultFetchSize.", "useCursorFetch"),
        new(o => !o.UseCursorFetch, "useCursorFetch is off. Results stream all the same.", "defaultFetchSize"),
        new(o => CollationName.CharacterSetOf(o.ConnectionCollation) is not null,
            "connectionCollation names the character set.", "characterEncoding"),
        new(o => !o.Pooling, "pooling is off.", "minPoolSize connectionIdleTimeout"),
        new(o => !o.UseServerPrepStmts, "useServerPrepStmts is off.", "emulateUnsupportedPstmts"),
        new(o => o is { DiscoverTopology: false, Topology: not MySqlTopology.Failover }, "Only a failover list has a first host.",
            "queriesBeforeRetrySource secondsBeforeRetrySource"),
        new(o => !o.CachePrepStmts, "cachePrepStmts is off.", "prepStmtCacheSize prepStmtCacheSqlLimit"),
        new(o => !o.CacheCallableStmts, "cacheCallableStmts is off.", "callableStmtCacheSize"),
        new(o => !o.TinyInt1IsBit, "tinyInt1isBit is off.", "transformedBitIsBoolean"),
        new(o => o.GuidFormat == MySqlGuidFormat.Default,
            "By default a Guid goes to a BINARY(16) in the order of its text. Use guidFormat=LittleEndianBinary16.", "littleEndianGuids"),
        new(o => !o.LogSlowQueries, "logSlowQueries is off.", "slowQueryThresholdMillis explainSlowQueries"),
        new(o => !o.UseUsageAdvisor, "useUsageAdvisor is off.", "resultSetSizeThreshold"),
        new(o => o is { DiscoverTopology: false, Topology: not MySqlTopology.Replication },
            "No host is a replica. Use a mysql:replication: URL or discoverTopology.",
            "readYourWrites allowSourceDownConnections allowReplicaDownConnections readFromSourceWhenNoReplicas"),
        new(o => !o.DnsSrv, "dnsSrv is off.", "dnsSrvServer"),
        new(o => !o.DiscoverTopology, "discoverTopology is off.", "clusterInstanceHostPattern"),
        new(o => o.MinimalSetup, "minimalSetup sends no statement for it.", "netTimeoutForStreamingResults"),
        new(IsFailoverList, NotBalanced, "ha.loadBalanceStrategy"),
        new(o => o.LoadBalancer is not null, "LoadBalancer picks the hosts.", "ha.loadBalanceStrategy serverAffinityOrder"),
        new(o => o.LoadBalanceStrategy != MySqlLoadBalanceStrategy.ServerAffinity, "ha.loadBalanceStrategy is not ServerAffinity.",
            "serverAffinityOrder"),
        new(o => o is { DiscoverTopology: false, DnsSrv: false } && !o.Hosts.Any(host => o.ServerAffinityOrder.Any(host.IsNamed)),
            "It names none of the hosts. Write each as the URL does, as host:port.", "serverAffinityOrder"),
        new(o => o.LoadBalanceAutoCommitStatementThreshold == 0, "loadBalanceAutoCommitStatementThreshold is zero.",
            "loadBalanceAutoCommitStatementRegex"),
    ];

    public static IEnumerable<(string Name, string Reason)> Find(MySqlOptions options) =>
        Rules.Where(rule => rule.Applies(options))
            .SelectMany(rule => rule.Keys.Split(' ').Where(key => OptionTable.Find(key)!.IsSet!(options))
                .Select(key => (Name: key, rule.Reason)))
            .Concat(FindOthers(options))
            .DistinctBy(entry => entry.Name);

    /// <summary>The option that keeps callers from sharing a connection, if any does.</summary>
    /// <param name="options">The client's options.</param>
    /// <param name="isReadOnlySide">Whether it is asked for <c>ReadOnly</c>, and not for the client itself.</param>
    public static string? WhyNothingIsShared(MySqlOptions options, bool isReadOnlySide) => options.Hosts.Select(options.ForHost)
        .Prepend(options).Select(own => WhyNotShared(own, isReadOnlySide)).FirstOrDefault(reason => reason is not null);

    private static string? WhyNotShared(MySqlOptions options, bool isReadOnlySide) => options switch
    {
        { Pooling: false } => "pooling=false gives each call a connection of its own.",
        { ConnectionReset: MySqlConnectionReset.Always } => "connectionReset=Always resets a connection after each call.",
        { ConnectionReset: MySqlConnectionReset.Never } => "connectionReset=Never leaves a caller's variables on a connection.",
        { ClobberStreamingResults: true } => "clobberStreamingResults would let one caller end another's result.",
        { QueryTimeoutKillsConnection: true } => "queryTimeoutKillsConnection would let one caller's timeout fail another's statement.",
        { ReadOnlyPropagatesToServer: false } when isReadOnlySide =>
            "This holds for ReadOnly alone: readOnlyPropagatesToServer=false would let it write on a shared connection.",
        _ => null,
    };

    private static bool IsFailoverList(MySqlOptions options) => options is { DiscoverTopology: false, Topology: MySqlTopology.Failover };

    private static IEnumerable<(string Name, string Reason)> FindOthers(MySqlOptions options)
    {
        if (options.Multiplexing && WhyNothingIsShared(options, isReadOnlySide: true) is { } reason)
            yield return ("multiplexing", reason);
        if (options.JdbcCompliantTruncation && Assignment(options, "sql_mode") is { } mode && !StaysStrict().IsMatch(mode))
            yield return ("jdbcCompliantTruncation", "sessionVariables sets a lax sql_mode, so the server cuts values to fit.");
        if (options.ServerTimezone is not null && Assignment(options, "time_zone") is not null)
            yield return ("sessionVariables", "Its time_zone alone has no effect: serverTimezone is given, and takes precedence.");
        if (options.LoadBalancer is not null && IsFailoverList(options))
            yield return (nameof(options.LoadBalancer), NotBalanced);
        if (options is { ProfilerEventHandler: not null, ProfileSql: false })
            yield return (nameof(options.ProfilerEventHandler), "profileSQL is off.");
        if (options is { AuthenticationPlugins.Count: > 0, Protocol: MySqlProtocol.X })
            yield return (nameof(options.AuthenticationPlugins), "The X Protocol has no authentication plugins.");
    }

    private static string? Assignment(MySqlOptions options, string variable) =>
        options.SessionVariables.LastOrDefault(text => text.Split('=')[0].Contains(variable, StringComparison.OrdinalIgnoreCase));

    [GeneratedRegex("=.*(STRICT_|TRADITIONAL|@@)", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex StaysStrict();

    /// <summary>While it applies, each of these keys, which spaces separate, changes nothing.</summary>
    private sealed record Rule(Func<MySqlOptions, bool> Applies, string Reason, string Keys);
}
