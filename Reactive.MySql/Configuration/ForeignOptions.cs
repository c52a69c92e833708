using static Reactive.MySql.Configuration.ScalarSyntax;

namespace Reactive.MySql.Configuration;

/// <summary>Other drivers' keys that have no property here: each is translated, refused with a remedy, or inert for a reason.</summary>
internal static class ForeignOptions
{
    private static readonly string[] BuiltInPlugins = ["failover", "failover2", "efm", "efm2", "auroraConnectionTracker"];

    public static Option UseConfigs { get; } = Option.Translated(
        "useConfigs",
        ListOf(Choice<Preset>()),
        (o, presets) => presets.Aggregate(o, ApplyPreset),
        "Presets, which other keys override. MaxPerformance: cachePrepStmts and cacheCallableStmts on, enableQueryTimeouts off, "
        + "connectionAttributes=none. "
        + "FullDebug: profileSQL, useUsageAdvisor, logSlowQueries and explainSlowQueries on. "
        + "ClusterBase: autoReconnect on, failOverReadOnly off.");

    public static OptionGroup Translated { get; } = new("Keys of other drivers",
    [
        CompatibilityPreset.Key,
        UseConfigs,
        TlsKeys.UseSsl,
        TlsKeys.RequireSsl,
        TlsKeys.VerifyServerCertificate,
        TlsKeys.TrustServerCertificate,
        TlsKeys.SslAccept,
        Option.Translated("timezone", SpecialSyntax.ForeignZone, (o, v) => o with { ServerTimezone = v },
            "Sets serverTimezone. auto is LOCAL, and disabled is SERVER."),
        Option.Translated("connectionTimeout", Seconds, (o, v) => o with { ConnectTimeout = v }, "Sets connectTimeout."),
        Option.Translated("defaultCommandTimeout", Seconds, (o, v) => o with { CommandTimeout = v }, "Sets commandTimeout."),
        Option.Translated("loadBalance", Choice<MySqlLoadBalance>(), ApplyBalancing,
            "FailOver uses the hosts in order. The others balance the load with that ha.loadBalanceStrategy."),
        Option.Translated("convertZeroDateTime", Flag, RoundZeroDates, "True is zeroDateTimeBehavior=Round."),
        Option.Translated("allowZeroDateTime", Flag, RoundZeroDates, "True is zeroDateTimeBehavior=Round. See also datesAsMySqlDateTime."),
        Option.Translated("oldGuids", Flag, (o, v) => v ? o with { GuidFormat = MySqlGuidFormat.LittleEndianBinary16 } : o,
            "True is guidFormat=LittleEndianBinary16."),
        Option.Translated("ignorePrepare", Flag, (o, v) => o with { UseServerPrepStmts = !v }, "The opposite of useServerPrepStmts."),
        Option.Translated("checkParameters", Flag, (o, v) => o with { NoAccessToProcedureBodies = !v },
            "The opposite of noAccessToProcedureBodies."),
        Option.Translated("procedureCacheSize procedureCache", Number(0),
            (o, v) => o with { CacheCallableStmts = v > 0, CallableStmtCacheSize = v },
            "Sets cacheCallableStmts and callableStmtCacheSize."),
    ]);

    public static OptionGroup Refused { get; } = new("Refused",
    [
        Hook("queryInterceptors statementInterceptors commandInterceptors", "MySqlOptions.QueryInterceptors"),
        Hook("connectionLifecycleInterceptors", "MySqlOptions.ConnectionInterceptors"),
        Hook("exceptionInterceptors", "MySqlOptions.ExceptionInterceptors"),
        Hook("authenticationPlugins", "MySqlOptions.AuthenticationPlugins"),
        Hook("propertiesTransform", "the transform argument of MySqlOptions.Parse"),
        Hook("socketFactory", "MySqlOptions.StreamFactory"),
        Hook("loadBalanceExceptionChecker loadBalanceSQLExceptionSubclassFailover", "MySqlOptions.LoadBalanceExceptionChecker"),
        Hook("profilerEventHandler", "MySqlOptions.ProfilerEventHandler"),
        Hook("logger", "MySqlOptions.LoggerFactory"),
        Unless("false", "autoDeserialize", "it would let a server run code in the client. Read the bytes and deserialize them yourself."),
        Unless("false", "allowUrlInLocalInfile", "it would let a server fetch URLs through the client. Load from a Stream instead."),
        Unless("false", "integratedSecurity", "Windows logins are not built in. Use a password or MySqlOptions.AuthenticationPlugins."),
        new Option("wrapperPlugins",
            "only failover and host monitoring are built in. For IAM or secrets, use MySqlOptions.PasswordProvider.")
        {
            Takes = string.Join(", ", BuiltInPlugins),
            Refuses = text => Items(text).Except(BuiltInPlugins).Any(),
        },
        Unless("false", "sqlServerMode", "SQL Server's syntax is not translated. Quote names with backticks."),
        Unless("false", "replication", "roles come from the URL. Use mysql:replication://source,replica."),
        Unless("true", "respectBinaryFlags", "binary columns are bytes. Use blobsAreStrings or functionsNeverReturnBlobs."),
        Unless("true", "sendFractionalSecondsForTime", "one key covers all types. Use sendFractionalSeconds."),
        Unless("true", "fallbackToSystemTrustStore xdevapi.fallback-to-system-truststore",
            "the system's authorities are trusted unless others are named. Set sslCa."),
        Unless("Disabled Preferred", "serverRedirectionMode", "redirections are not followed. Connect to the final host."),
        Unless("", "blobAsUtf8IncludePattern blobAsUtf8ExcludePattern", "columns are not picked by name. Use blobsAreStrings or a cast."),
        Unless("", "openIdIdentityToken", "the token goes by another key. Give it as the password, or use idTokenFile."),
        Unless("", "ociConfigFile", "this login is not built in. Use MySqlOptions.AuthenticationPlugins."),
        Unless(
            "PKCS12 PEM JKS",
            "trustCertificateKeyStoreType clientCertificateKeyStoreType xdevapi.ssl-truststore-type xdevapi.ssl-keystore-type",
            "the format is taken from the file's content. Use a PKCS12 or PEM file."),
    ]);

    public static OptionGroup Inert { get; } = new("Accepted without effect",
    [
        .. Because("A returned connection is always rolled back.", "rollbackOnPooledClose"),
        .. Because("The pool always replaces dead connections.", "autoReconnectForPools connectionIdlePingTime"),
        .. Because("A connection is always reset after its return, off the caller's time.", "deferConnectionReset"),
        .. Because("Host names are resolved for every new connection; connectionLifetime retires old ones.", "dnsCheckInterval"),
        .. Because("The driver asks the server what it is.", "serverVersion wrapperDialect"),
        .. Because("rewriteBatchedStatements says how a batch is sent.", "useBulkStmts useBulkStmtsForInserts"),
        .. Because("Metadata always comes from information_schema.", "useInformationSchema"),
        .. Because("The client's host list can always be edited while it runs.",
            "ha.enableJMX loadBalanceEnableJMX replicationEnableJMX loadBalanceConnectionGroup replicationConnectionGroup"),
        .. Because("The URL's scheme chooses between failover and load balancing.", "roundRobinLoadBalance"),
        .. Because("Text is always decoded by its character set.", "useUnicode useOldUTF8Behavior useDynamicCharsetInfo"),
        .. Because("Dates have one implementation, steered by serverTimezone.",
            "useTimezone useLegacyDatetimeCode useJDBCCompliantTimezoneShift useFastDateParsing noDatetimeStringSync "
            + "treatUtilDateAsTimestamp preserveInstants cacheDefaultTimeZone"),
        .. Because("serverTimezone always becomes the session's zone.", "forceConnectionTimeZoneToSession"),
        .. Because("The driver always buffers its reads, and streams results.",
            "useUnbufferedInput useReadAheadInput largeRowSizeThreshold"),
        .. Because("It steers JDBC objects that do not exist here.",
            "dontTrackOpenResources holdResultsOpenOverStatementClose generateSimpleParameterMetadata useStreamLengthsInPrepStmts "
            + "populateInsertRowWithDefaultValues nullNamePatternMatchesAll emulateLocators locatorFetchBufferSize clientInfoProvider "
            + "pedantic useColumnNamesInFindColumn useOldAliasMetadataBehavior resourceId ultraDevHack "
            + "overrideSupportsIntegrityEnhancementFacility databaseTerm"),
        .. Because("The driver always follows the session's state as the server reports it.",
            "alwaysSendSetIsolation elideSetAutoCommits useLocalSessionState useLocalTransactionState "
            + "trackSessionState noBackslashEscapes"),
        .. Because("The driver has no such cache to tune.",
            "cacheResultSetMetadata metadataCacheSize cacheServerConfiguration cacheServerProperties serverConfigCacheFactory "
            + "parseInfoCacheFactory queryInfoCacheFactory tableCaching tableCache defaultTableCacheAge"),
        .. Because("Statements are always read in full before they are rewritten.", "dontCheckOnDuplicateKeyUpdateInSQL"),
        .. Because("Metrics are always published.",
            "gatherPerfMetrics reportMetricsIntervalMillis maintainTimeStats usePerformanceMonitor usePerfMon perfMon"),
        .. Because("Traces are always offered to whoever listens.", "openTelemetry"),
        .. Because("slowQueryThresholdMillis alone says what is slow.", "autoSlowLog slowQueryThresholdNanos useNanosForElapsedTime"),
        .. Because("profileSQL and traceProtocol show what is sent.", "autoGenerateTestcaseScript enablePacketDebug packetDebugBufferSize"),
        .. Because("Statements do not belong to threads here.",
            "includeThreadDumpInDeadlockExceptions includeThreadNamesAsStatementComment"),
        .. Because("An error always carries the server's own message.", "useOnlyServerErrorMessages"),
        .. Because("A client certificate is shown only if an option names one.",
            "fallbackToSystemKeyStore xdevapi.fallback-to-system-keystore"),
        .. Because("Certificate revocation is never checked.", "skipCertificateRevocationCheck"),
        .. Because("The SOCKS proxy always resolves the host's name.", "socksProxyRemoteDns"),
        .. Because("Kerberos, OCI and shared memory are not built in.", "serverSPN kerberosAuthMode ociConfigProfile sharedMemoryName"),
        .. Because("It steers the insides of another driver.",
            "forceSynchronous includeSecurityAsserts useDefaultCommandTimeoutForEF permitMysqlScheme"),
    ]);

    private enum Preset
    {
        MaxPerformance,
        FullDebug,
        ClusterBase,
    }

    private static Option Hook(string names, string hook) =>
        Option.Named(names, $"it names a class of another driver. Use {hook} instead.") with { Refuses = _ => true };

    /// <summary>A key that is inert with one of the <paramref name="harmless"/> values, and refused with any other.</summary>
    private static Option Unless(string harmless, string names, string remedy) => Option.Named(names, remedy) with
    {
        Takes = harmless.Replace(" ", ", ", StringComparison.Ordinal),
        IsSecret = harmless.Length == 0,
        Refuses = text => !harmless.Split(' ').Any(word => Keyword.Means(text, word)),
    };

    private static IEnumerable<Option> Because(string reason, string names) =>
        names.Split(' ').Select(name => new Option(name, reason) { IsInert = true });

    private static MySqlOptions RoundZeroDates(MySqlOptions options, bool round) =>
        round ? options with { ZeroDateTimeBehavior = MySqlZeroDateTimeBehavior.Round } : options;

    private static MySqlOptions ApplyPreset(MySqlOptions options, Preset preset) => preset switch
    {
        Preset.MaxPerformance => options with
        {
            CachePrepStmts = true,
            CacheCallableStmts = true,
            EnableQueryTimeouts = false,
            ConnectionAttributes = null,
        },
        Preset.FullDebug => options with { ProfileSql = true, UseUsageAdvisor = true, LogSlowQueries = true, ExplainSlowQueries = true },
        _ => options with { AutoReconnect = true, FailOverReadOnly = false },
    };

    private static MySqlOptions ApplyBalancing(MySqlOptions options, MySqlLoadBalance balancing) => balancing switch
    {
        MySqlLoadBalance.FailOver => options with { Topology = MySqlTopology.Failover },
        _ => options with
        {
            Topology = MySqlTopology.LoadBalance,
            LoadBalanceStrategy = Enum.Parse<MySqlLoadBalanceStrategy>(balancing.ToString()),
        },
    };
}
