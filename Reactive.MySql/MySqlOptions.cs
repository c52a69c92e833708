using System.Collections.ObjectModel;
using System.Data;
using System.Diagnostics;
using System.Net.Security;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json;
using Microsoft.Extensions.Logging;
using Reactive.MySql.Configuration;
using Reactive.MySql.Values;

namespace Reactive.MySql;

/// <summary>Where to connect and how to behave. Get one from <see cref="Parse(string)"/>, and change it with <c>with</c>.</summary>
public sealed record MySqlOptions
{
    private readonly MySqlSslMode? _sslMode;
    private readonly bool? _failOverReadOnly;
    private readonly int? _queriesBeforeRetrySource;

    /// <summary>The servers, in the order of preference.</summary>
    public IReadOnlyList<MySqlHost> Hosts { get; init; } = [new MySqlHost("localhost")];

    /// <summary>The wire protocol.</summary>
    public MySqlProtocol Protocol { get; init; }

    /// <summary>How work is spread over <see cref="Hosts"/>.</summary>
    public MySqlTopology Topology { get; init; }

    /// <summary>The account to log in as.</summary>
    public string User { get; init; } = "";

    /// <summary>The account's password.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public string? Password { get; init; }

    /// <summary>The second factor's password, for multi-factor accounts.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public string? Password2 { get; init; }

    /// <summary>The third factor's password.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public string? Password3 { get; init; }

    /// <summary>The default database.</summary>
    public string? Database { get; init; }

    /// <summary>Names the application to the server, and the pool in metrics.</summary>
    public string? ApplicationName { get; init; }

    /// <summary>Attributes sent at login besides the driver's own; null sends none at all.</summary>
    public IReadOnlyDictionary<string, string>? ConnectionAttributes { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <summary>Creates the default database when it is missing.</summary>
    public bool CreateDatabaseIfNotExist { get; init; }

    /// <summary>Fails the login when the password has expired; otherwise the connection may only change it.</summary>
    public bool DisconnectOnExpiredPasswords { get; init; } = true;

    /// <summary>Has the server apply interactive_timeout instead of wait_timeout.</summary>
    public bool InteractiveClient { get; init; }

    /// <summary>The encoding of the password, by its Java or MySQL name.</summary>
    public string? PasswordCharacterEncoding { get; init; }

    /// <summary>Counts the rows an UPDATE changed instead of those it matched.</summary>
    public bool UseAffectedRows { get; init; }

    /// <summary>The authentication plugin to try first.</summary>
    public string? DefaultAuthenticationPlugin { get; init; }

    /// <summary>Authentication plugins that the server may not ask for.</summary>
    public IReadOnlyList<string> DisabledAuthenticationPlugins { get; init; } = [];

    /// <summary>The connection's character set, by its Java or MySQL name; utf8mb4 when unset.</summary>
    public string? CharacterEncoding { get; init; }

    /// <summary>The character set that the server sends results in.</summary>
    public string? CharacterSetResults { get; init; }

    /// <summary>The connection's collation.</summary>
    public string? ConnectionCollation { get; init; }

    /// <summary>Assignments, such as sql_mode='ANSI', made on every connection.</summary>
    public IReadOnlyList<string> SessionVariables { get; init; } = [];

    /// <summary>Asks the server for collations that the driver does not know.</summary>
    public bool DetectCustomCollations { get; init; }

    /// <summary>The longest wait for a connection; zero is no limit.</summary>
    public TimeSpan ConnectTimeout { get; init; } = TimeSpan.FromSeconds(15);

    /// <summary>The longest silence of a server that owes a reply; zero is no limit.</summary>
    public TimeSpan SocketTimeout { get; init; }

    /// <summary>A SOCKS5 proxy to connect through.</summary>
    public string? SocksProxyHost { get; init; }

    /// <summary>The SOCKS5 proxy's port.</summary>
    public int SocksProxyPort { get; init; } = 1080;

    /// <summary>The local address or host name to connect from.</summary>
    public string? LocalSocketAddress { get; init; }

    /// <summary>The largest message in bytes; the server's limit when unset.</summary>
    public int? MaxAllowedPacket { get; init; }

    /// <summary>Sends TCP keep-alive probes.</summary>
    public bool TcpKeepAlive { get; init; } = true;

    /// <summary>The idle time before the first keep-alive probe; zero is the system's.</summary>
    public TimeSpan TcpKeepAliveTime { get; init; }

    /// <summary>Turns Nagle's algorithm off.</summary>
    public bool TcpNoDelay { get; init; } = true;

    /// <summary>The socket's receive buffer in bytes; zero is the system's.</summary>
    public int TcpRcvBuf { get; init; }

    /// <summary>The socket's send buffer in bytes; zero is the system's.</summary>
    public int TcpSndBuf { get; init; }

    /// <summary>The IP type-of-service or traffic-class byte.</summary>
    public int TcpTrafficClass { get; init; }

    /// <summary>Compresses the classic protocol.</summary>
    public bool UseCompression { get; init; }

    /// <summary>The compression algorithms to offer, best first.</summary>
    public IReadOnlyList<MySqlCompression> CompressionAlgorithms { get; init; } =
        [MySqlCompression.Zstd, MySqlCompression.Zlib, MySqlCompression.Lz4];

    /// <summary>Whether TLS is used and what is verified.</summary>
    /// <remarks>The default is VerifyCA with <see cref="SslCa"/>; otherwise Preferred, or Required for the X Protocol.</remarks>
    public MySqlSslMode SslMode
    {
        get => _sslMode
            ?? (SslCa is not null ? MySqlSslMode.VerifyCA : Protocol == MySqlProtocol.X ? MySqlSslMode.Required : MySqlSslMode.Preferred);
        init => _sslMode = value;
    }

    /// <summary>A PEM or PKCS12 file of the authorities to trust instead of the system's.</summary>
    public string? SslCa { get; init; }

    /// <summary>The password of a PKCS12 file of authorities.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public string? TrustCertificateKeyStorePassword { get; init; }

    /// <summary>A PEM or PKCS12 file with the client's certificate.</summary>
    public string? SslCert { get; init; }

    /// <summary>A PEM file with the client's private key, where the certificate's file lacks it.</summary>
    public string? SslKey { get; init; }

    /// <summary>The password of the client's PKCS12 file or encrypted key.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public string? ClientCertificateKeyStorePassword { get; init; }

    /// <summary>The system store that holds the client's certificate.</summary>
    public StoreLocation? CertificateStoreLocation { get; init; }

    /// <summary>Picks the client's certificate from the system store.</summary>
    public string? CertificateThumbprint { get; init; }

    /// <summary>The TLS versions to allow; the system's when unset.</summary>
    public SslProtocols TlsVersions { get; init; }

    /// <summary>The cipher suites to allow; the system's when empty.</summary>
    public IReadOnlyList<TlsCipherSuite> EnabledSslCipherSuites { get; init; } = [];

    /// <summary>Allows several statements in one query.</summary>
    public bool AllowMultiQueries { get; init; }

    /// <summary>Lets LOAD DATA LOCAL send the file that the statement names.</summary>
    public bool AllowLoadLocalInfile { get; init; }

    /// <summary>Lets LOAD DATA LOCAL send files from this folder only.</summary>
    public string? AllowLoadLocalInfileInPath { get; init; }

    /// <summary>Trusts the RSA key that the server sends for a login without TLS.</summary>
    public bool AllowPublicKeyRetrieval { get; init; }

    /// <summary>Declares that a tunnel keeps the link private, so that a clear password or token may go without TLS.</summary>
    public bool PrivateTransport { get; init; }

    /// <summary>A file that holds the token for an OpenID Connect login. It is read for each connection.</summary>
    public string? IdTokenFile { get; init; }

    /// <summary>A PEM file with the server's RSA public key, for a login without TLS.</summary>
    public string? ServerRsaPublicKeyFile { get; init; }

    /// <summary>Keeps host names, accounts and SQL out of error messages.</summary>
    public bool Paranoid { get; init; }

    /// <summary>The longest a statement may run; zero is no limit.</summary>
    public TimeSpan CommandTimeout { get; init; }

    /// <summary>How long to try to stop an abandoned statement before closing its connection.</summary>
    public TimeSpan CancellationTimeout { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>Runs the rest of a batch after a statement fails.</summary>
    public bool ContinueBatchOnError { get; init; } = true;

    /// <summary>Joins a batch's inserts into multi-row statements.</summary>
    public bool RewriteBatchedStatements { get; init; } = true;

    /// <summary>Ends the whole connection when a statement times out.</summary>
    public bool QueryTimeoutKillsConnection { get; init; }

    /// <summary>Enforces statement timeouts.</summary>
    public bool EnableQueryTimeouts { get; init; } = true;

    /// <summary>Translates JDBC escapes such as {call p()} in statements without parameters.</summary>
    public bool EnableEscapeProcessing { get; init; } = true;

    /// <summary>Translates JDBC escapes in statements with parameters.</summary>
    public bool ProcessEscapeCodesForPrepStmts { get; init; } = true;

    /// <summary>Tells the server when a session is read-only.</summary>
    public bool ReadOnlyPropagatesToServer { get; init; } = true;

    /// <summary>Sends a request without waiting for the replies to earlier ones.</summary>
    public bool Pipelining { get; init; } = true;

    /// <summary>Sends nothing of its own that would tie a session to one connection of a proxy, such as ProxySQL or RDS Proxy.</summary>
    public bool MinimalSetup { get; init; }

    /// <summary>Prepares queries on the server, which gives binary rows, and uses placeholders where they are safe.</summary>
    public bool UseServerPrepStmts { get; init; } = true;

    /// <summary>Keeps statements prepared for reuse.</summary>
    public bool CachePrepStmts { get; init; } = true;

    /// <summary>Statements kept per connection; when unset, as many as keep a full pool under max_prepared_stmt_count.</summary>
    public int? PrepStmtCacheSize { get; init; }

    /// <summary>The longest SQL, in characters, that is kept prepared.</summary>
    public int PrepStmtCacheSqlLimit { get; init; } = 8192;

    /// <summary>Writes values into statements such as SET, SHOW and DDL. If false, these get placeholders or fail.</summary>
    public bool EmulateUnsupportedPstmts { get; init; } = true;

    /// <summary>Sends NaN and infinite parameters instead of refusing them.</summary>
    public bool AllowNanAndInf { get; init; }

    /// <summary>Disposes a stream parameter once it is sent.</summary>
    public bool AutoClosePStmtStreams { get; init; }

    /// <summary>Counts a row that ON DUPLICATE KEY UPDATE changed as one, not two.</summary>
    public bool CompensateOnDuplicateKeyUpdateCounts { get; init; }

    /// <summary>The bytes of a stream parameter sent in one message.</summary>
    public int BlobSendChunkSize { get; init; } = 1024 * 1024;

    /// <summary>Remembers the parameters of stored routines.</summary>
    public bool CacheCallableStmts { get; init; }

    /// <summary>The number of routines whose parameters are remembered.</summary>
    public int CallableStmtCacheSize { get; init; } = 100;

    /// <summary>The most rows a query returns; zero is all.</summary>
    public long MaxRows { get; init; }

    /// <summary>The bytes of an unread result that are held so that a later query on the same session can run.</summary>
    public int MaxBufferedResultSize { get; init; } = 32 * 1024 * 1024;

    /// <summary>Reads results through server cursors.</summary>
    public bool UseCursorFetch { get; init; }

    /// <summary>The rows a cursor fetches at a time.</summary>
    public int DefaultFetchSize { get; init; }

    /// <summary>Ends an unread result when the session's next query starts, instead of buffering it.</summary>
    public bool ClobberStreamingResults { get; init; }

    /// <summary>How long the server waits for a slow consumer (net_write_timeout); zero leaves the server's setting.</summary>
    public TimeSpan NetTimeoutForStreamingResults { get; init; } = TimeSpan.FromSeconds(600);

    /// <summary>Reads an empty string as the number zero.</summary>
    public bool EmptyStringsConvertToZero { get; init; }

    /// <summary>Makes truncated data an error.</summary>
    public bool JdbcCompliantTruncation { get; init; } = true;

    /// <summary>Pads CHAR values to the column's length.</summary>
    public bool PadCharsWithSpace { get; init; }

    /// <summary>Treats TINYINT(1) as a Boolean.</summary>
    public bool TinyInt1IsBit { get; init; } = true;

    /// <summary>Names the type of TINYINT(1) BOOLEAN instead of BIT.</summary>
    public bool TransformedBitIsBoolean { get; init; }

    /// <summary>Requires the whole primary key in a result that is to be updated.</summary>
    public bool StrictUpdates { get; init; } = true;

    /// <summary>Treats BLOB columns as text.</summary>
    public bool BlobsAreStrings { get; init; }

    /// <summary>Treats the binary results of functions as text.</summary>
    public bool FunctionsNeverReturnBlobs { get; init; }

    /// <summary>The encoding of TEXT values, where it is not the column's.</summary>
    public string? ClobCharacterEncoding { get; init; }

    /// <summary>How a Guid is stored.</summary>
    public MySqlGuidFormat GuidFormat { get; init; }

    /// <summary>The time zone that the server's dates and times are in.</summary>
    public TimeZoneInfo? ServerTimezone { get; init; }

    /// <summary>What reading 0000-00-00 gives.</summary>
    public MySqlZeroDateTimeBehavior ZeroDateTimeBehavior { get; init; }

    /// <summary>Sends the fractions of a second in time parameters.</summary>
    public bool SendFractionalSeconds { get; init; } = true;

    /// <summary>Treats YEAR as a date instead of a number.</summary>
    public bool YearIsDateType { get; init; }

    /// <summary>Lists functions among procedures.</summary>
    public bool GetProceduresReturnsFunctions { get; init; } = true;

    /// <summary>Calls routines without reading their parameters from the server.</summary>
    public bool NoAccessToProcedureBodies { get; init; }

    /// <summary>Limits metadata to the current database when none is named.</summary>
    public bool NullCatalogMeansCurrent { get; init; }

    /// <summary>Shows accounts as user@host in privileges.</summary>
    public bool UseHostsInPrivileges { get; init; } = true;

    /// <summary>Keeps connections open for reuse.</summary>
    public bool Pooling { get; init; } = true;

    /// <summary>The connections per host that stay open when idle.</summary>
    public int MinPoolSize { get; init; }

    /// <summary>The most connections per host.</summary>
    public int MaxPoolSize { get; init; } = 100;

    /// <summary>How long a spare connection stays open; zero is no limit.</summary>
    public TimeSpan ConnectionIdleTimeout { get; init; } = TimeSpan.FromSeconds(180);

    /// <summary>The age past which a connection is not reused; zero is no limit.</summary>
    public TimeSpan ConnectionLifetime { get; init; }

    /// <summary>When a returned connection is reset.</summary>
    public MySqlConnectionReset ConnectionReset { get; init; }

    /// <summary>Lets the client's plain reads share connections.</summary>
    public bool Multiplexing { get; init; }

    /// <summary>How often an idle host is checked; zero is never.</summary>
    public TimeSpan HeartbeatInterval { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>Reconnects a session between transactions.</summary>
    public bool AutoReconnect { get; init; } = true;

    /// <summary>The attempts to reconnect to a single host.</summary>
    public int MaxReconnects { get; init; } = 3;

    /// <summary>The longest pause of a back-off that starts at 50 ms.</summary>
    public TimeSpan InitialTimeout { get; init; } = TimeSpan.FromSeconds(2);

    /// <summary>The rounds over all hosts, 250 ms apart and within the connect timeout.</summary>
    public int RetriesAllDown { get; init; } = 120;

    /// <summary>Makes connections to any host but the first read-only.</summary>
    /// <remarks>The default is true, except for the X Protocol and in a connection string.</remarks>
    public bool FailOverReadOnly { get => _failOverReadOnly ?? Protocol != MySqlProtocol.X; init => _failOverReadOnly = value; }

    /// <summary>The queries after a failover before the first host is tried again; zero does not count them.</summary>
    /// <remarks>The default is 50, or 1 for the X Protocol, whose lists always prefer the highest priority.</remarks>
    public int QueriesBeforeRetrySource
    {
        get => _queriesBeforeRetrySource ?? (Protocol == MySqlProtocol.X ? 1 : 50);
        init => _queriesBeforeRetrySource = value;
    }

    /// <summary>The time after a failover before the first host is tried again; zero does not measure it.</summary>
    public TimeSpan TimeBeforeRetrySource { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>Checks the connection after each transaction, and reconnects.</summary>
    public bool ReconnectAtTxEnd { get; init; }

    /// <summary>Fails a ping and closes the connection after this many statements; zero is never.</summary>
    public int SelfDestructOnPingMaxOperations { get; init; }

    /// <summary>Fails a ping and closes the connection past this age; zero is never.</summary>
    public TimeSpan SelfDestructOnPingLifetime { get; init; }

    /// <summary>Follows the members and the writer of a replication group or an Aurora cluster.</summary>
    public bool DiscoverTopology { get; init; }

    /// <summary>The address of an Aurora instance, with ? for its name, where the cluster's own name does not show it.</summary>
    public string? ClusterInstanceHostPattern { get; init; }

    /// <summary>Takes the host as the name of DNS SRV records, which list the servers.</summary>
    public bool DnsSrv { get; init; }

    /// <summary>The IP address and port of the DNS server to ask for SRV records, in place of the system's.</summary>
    public string? DnsSrvServer { get; init; }

    /// <summary>Connects although no source is up.</summary>
    public bool AllowSourceDownConnections { get; init; }

    /// <summary>Connects although no replica is up.</summary>
    public bool AllowReplicaDownConnections { get; init; }

    /// <summary>Reads from a source while no replica is up.</summary>
    public bool ReadFromSourceWhenNoReplicas { get; init; }

    /// <summary>Makes a read on a replica wait for the client's last write.</summary>
    public bool ReadYourWrites { get; init; }

    /// <summary>How a host is picked.</summary>
    public MySqlLoadBalanceStrategy LoadBalanceStrategy { get; init; }

    /// <summary>The hosts, as host:port, in the order that server affinity prefers them.</summary>
    public IReadOnlyList<string> ServerAffinityOrder { get; init; } = [];

    /// <summary>The least time for which a failed host is avoided.</summary>
    public TimeSpan LoadBalanceBlocklistTimeout { get; init; }

    /// <summary>The longest wait for a ping that validates a connection; zero stands for two seconds.</summary>
    public TimeSpan LoadBalancePingTimeout { get; init; }

    /// <summary>Pings a connection before a session moves to it.</summary>
    public bool LoadBalanceValidateConnectionOnSwapServer { get; init; }

    /// <summary>SQLSTATE prefixes that count as a failure of the host.</summary>
    public IReadOnlyList<string> LoadBalanceSqlStateFailover { get; init; } = [];

    /// <summary>The autocommit statements after which a session picks a host again; zero is never.</summary>
    public int LoadBalanceAutoCommitStatementThreshold { get; init; }

    /// <summary>Counts only the autocommit statements that match this pattern.</summary>
    public string? LoadBalanceAutoCommitStatementRegex { get; init; }

    /// <summary>How long work may go on at a removed host.</summary>
    public TimeSpan LoadBalanceHostRemovalGracePeriod { get; init; } = TimeSpan.FromSeconds(15);

    /// <summary>Sends XA COMMIT and XA ROLLBACK to the host that prepared the transaction, from any session.</summary>
    public bool PinGlobalTxToPhysicalConnection { get; init; }

    /// <summary>Logs every statement with its duration.</summary>
    public bool ProfileSql { get; init; }

    /// <summary>Logs slow statements.</summary>
    public bool LogSlowQueries { get; init; }

    /// <summary>The duration from which a statement is slow.</summary>
    public TimeSpan SlowQueryThreshold { get; init; } = TimeSpan.FromSeconds(2);

    /// <summary>Logs the plan of a slow query.</summary>
    public bool ExplainSlowQueries { get; init; }

    /// <summary>The characters of SQL that a log entry holds.</summary>
    public int MaxQuerySizeToLog { get; init; } = 2048;

    /// <summary>Logs wasteful use, such as a query without an index.</summary>
    public bool UseUsageAdvisor { get; init; }

    /// <summary>The rows past which the usage advisor calls a result large.</summary>
    public int ResultSetSizeThreshold { get; init; } = 100;

    /// <summary>Logs the protocol's messages, never credentials.</summary>
    public bool TraceProtocol { get; init; }

    /// <summary>Sends the current trace as the query attributes traceparent and tracestate, to a server that takes them.</summary>
    public bool PropagateTraceContext { get; init; }

    /// <summary>Shows bound values and literals in logs, traces and dumped queries; statements that set a password stay masked.</summary>
    public bool IncludeParameterValues { get; init; }

    /// <summary>Logs XA statements.</summary>
    public bool LogXaCommands { get; init; }

    /// <summary>Adds the SQL to an error's message.</summary>
    public bool DumpQueriesOnException { get; init; }

    /// <summary>Adds InnoDB's status to a deadlock's message.</summary>
    public bool IncludeInnodbStatusInDeadlockExceptions { get; init; }

    /// <summary>Lets a rollback pass that could not undo changes to non-transactional tables.</summary>
    public bool IgnoreNonTxTables { get; init; }

    /// <summary>Allows several X Protocol requests in flight.</summary>
    public bool UseAsyncProtocol { get; init; } = true;

    /// <summary>The longest wait for an X Protocol reply; zero is no limit.</summary>
    public TimeSpan AsyncResponseTimeout { get; init; } = TimeSpan.FromSeconds(300);

    /// <summary>The X Protocol's authentication mechanism.</summary>
    public MySqlXAuth XAuth { get; init; }

    /// <summary>Whether the X Protocol is compressed.</summary>
    public MySqlXCompression XCompression { get; init; }

    /// <summary>Enlists a connection in the ambient transaction when it opens.</summary>
    internal bool AutoEnlist { get; init; } = true;

    /// <summary>Uses XA for System.Transactions.</summary>
    internal bool UseXaTransactions { get; init; } = true;

    /// <summary>Takes an @name without a parameter as a user variable.</summary>
    internal bool AllowUserVariables { get; init; }

    /// <summary>Allows several statements in one command.</summary>
    internal bool AllowBatch { get; init; } = true;

    /// <summary>Does not check a command's Transaction property.</summary>
    internal bool IgnoreCommandTransaction { get; init; }

    /// <summary>Keeps the password in ConnectionString after opening.</summary>
    internal bool PersistSecurityInfo { get; init; }

    /// <summary>The Kind of the DateTime values that a reader returns.</summary>
    internal DateTimeKind DateTimeKind { get; init; }

    /// <summary>Has GetValue give true for any number but zero in a TINYINT(1).</summary>
    internal bool TinyInt1IsAlwaysBoolean { get; init; }

    /// <summary>Has GetValue give a BIT(1) as a bool.</summary>
    internal bool Bit1IsBoolean { get; init; } = true;

    /// <summary>Has GetValue give a spatial value as bytes.</summary>
    internal bool GeometryAsBytes { get; init; }

    /// <summary>Has GetValue give a VECTOR as memory.</summary>
    internal bool VectorAsMemory { get; init; }

    /// <summary>Has GetValue give a date as a <see cref="MySqlDateTime"/>.</summary>
    internal bool DatesAsMySqlDateTime { get; init; }

    /// <summary>Reads 16 bytes as <see cref="Guid.ToByteArray()"/> wrote them, where <see cref="GuidFormat"/> names a text form.</summary>
    internal bool LittleEndianGuids { get; init; }

    /// <summary>Binds and reads a <see cref="DateTimeOffset"/> as the time in UTC.</summary>
    internal bool DateTimeOffsetAsUtc { get; init; }

    /// <summary>The level of an ADO.NET transaction that names none.</summary>
    internal IsolationLevel DefaultIsolationLevel { get; init; } = IsolationLevel.Unspecified;

    /// <summary>Keeps a bulk copy in which the server altered values.</summary>
    internal bool BulkCopyKeepsWarnings { get; init; }

    /// <summary>Keeps the password in a data source's ConnectionString.</summary>
    internal bool DataSourceShowsPassword { get; init; }

    /// <summary>Whose meaning a double, an enum and a bulk copy's values have in ADO.NET.</summary>
    internal DriverStyle ValueStyle { get; init; }

    /// <summary>Whose type names and blanks ADO.NET's metadata has.</summary>
    internal DriverStyle MetadataStyle { get; init; }

    /// <summary>Whose exception types and error numbers ADO.NET uses.</summary>
    internal DriverStyle ExceptionStyle { get; init; }

    /// <summary>Adds the client's certificates for a new connection, unless another option names one.</summary>
    internal Func<X509CertificateCollection, ValueTask>? ClientCertificateProvider { get; init; }

    /// <summary>Can refuse a server's certificate that <see cref="SslMode"/> accepts.</summary>
    internal RemoteCertificateValidationCallback? ServerCertificateValidator { get; init; }

    /// <summary>The clock behind every timeout and pause.</summary>
    public TimeProvider TimeProvider { get; init; } = TimeProvider.System;

    /// <summary>Where the driver logs.</summary>
    public ILoggerFactory? LoggerFactory { get; init; }

    /// <summary>Opens the stream to a host in place of a socket, for example through a tunnel. The driver disposes it.</summary>
    public Func<MySqlHost, CancellationToken, ValueTask<Stream>>? StreamFactory { get; init; }

    /// <summary>Gives the password for each new connection in place of <see cref="Password"/>, for example a short-lived token.</summary>
    public Func<MySqlHost, CancellationToken, ValueTask<string>>? PasswordProvider { get; init; }

    /// <summary>Read and bind types of your own, in queries, rows, bulk inserts, changes and watches alike.</summary>
    public IReadOnlyList<MySqlConverter> Converters
    {
        get => ConverterSet;
        init => ConverterSet = new ConverterSet([.. value ?? throw new ArgumentNullException(nameof(value))]);
    }

    /// <summary>
    /// How objects are read from and bound as JSON. When unset, names are camel case and a missing required member is an error.
    /// Under Native AOT, set it to the options of your <c>JsonSerializerContext</c>.
    /// </summary>
    public JsonSerializerOptions? JsonSerializerOptions { get; init; }

    internal ConverterSet ConverterSet { get; private init; } = ConverterSet.None;

    /// <summary>Observe, rewrite or answer statements, in this order.</summary>
    public IReadOnlyList<QueryInterceptor> QueryInterceptors { get; init; } = [];

    /// <summary>Follow the life of each connection, in this order.</summary>
    public IReadOnlyList<ConnectionInterceptor> ConnectionInterceptors { get; init; } = [];

    /// <summary>See each error, in this order, and return the exception to throw instead, or null to keep it.</summary>
    public IReadOnlyList<Func<MySqlException, Exception?>> ExceptionInterceptors { get; init; } = [];

    /// <summary>Called after each statement when <see cref="ProfileSql"/> is on.</summary>
    public Action<QueryContext>? ProfilerEventHandler { get; init; }

    /// <summary>Picks one of the usable hosts for a statement or a session, in place of <see cref="LoadBalanceStrategy"/>.</summary>
    public Func<IReadOnlyList<MySqlHostState>, MySqlHost>? LoadBalancer { get; init; }

    /// <summary>
    /// Says whether a statement's error counts as a failure of its host, besides <see cref="LoadBalanceSqlStateFailover"/>.
    /// </summary>
    public Func<MySqlException, bool>? LoadBalanceExceptionChecker { get; init; }

    /// <summary>Ways to log in besides the built-in ones.</summary>
    public IReadOnlyList<AuthenticationPlugin> AuthenticationPlugins { get; init; } = [];

    /// <summary>Where connections report X Protocol notices. The client sets it on the options that it hands down.</summary>
    internal Action<MySqlNotice>? OnNotice { get; init; }

    /// <summary>The keys that were given and change nothing, each with the reason.</summary>
    internal IReadOnlyList<(string Name, string Reason)> IgnoredKeys { get; init; } = [];

    /// <summary><see cref="IgnoredKeys"/>, and the options that another one overrules; the client logs them.</summary>
    internal IReadOnlyList<(string Name, string Reason)> IgnoredOptions => [.. IgnoredKeys, .. OverruledOptions.Find(this)];

    /// <summary>Reads a URL (<c>mysql://</c>, <c>mysqlx://</c>, <c>jdbc:mysql://</c>) or a .NET connection string.</summary>
    /// <exception cref="ArgumentException">The text is malformed, or has an unknown key or a bad value.</exception>
    public static MySqlOptions Parse(string connectionString) => OptionsParser.Parse(connectionString, null);

    /// <summary>Reads a URL or a connection string, letting <paramref name="transform"/> edit its keys and values first.</summary>
    /// <param name="connectionString">The URL or connection string.</param>
    /// <param name="transform">Adds, changes and removes keys, which it can look up by any of their spellings.</param>
    /// <exception cref="ArgumentException">The text is malformed, or has an unknown key or a bad value.</exception>
    public static MySqlOptions Parse(string connectionString, Action<IDictionary<string, string>> transform)
    {
        ArgumentNullException.ThrowIfNull(transform);
        return OptionsParser.Parse(connectionString, transform);
    }

    /// <summary>The scheme, user, hosts and database as a URL; never a password.</summary>
    public override string ToString()
    {
        var scheme = Protocol == MySqlProtocol.X ? "mysqlx" : "mysql";
        var topology = Topology == MySqlTopology.Failover ? "" : $":{Topology.ToString().ToLowerInvariant()}";
        var user = string.IsNullOrEmpty(User) ? "" : $"{Uri.EscapeDataString(User)}@";
        return $"{scheme}{topology}://{user}{string.Join(',', Hosts ?? [])}/{Uri.EscapeDataString(Database ?? "")}";
    }

    /// <summary>These options with the credentials and keys that were written for <paramref name="host"/> alone.</summary>
    internal MySqlOptions ForHost(MySqlHost host) => host.Overrides?.Invoke(this) ?? this;

    /// <summary>Throws an <see cref="ArgumentException"/> for a value out of range or options that contradict each other.</summary>
    internal void Validate() => OptionsValidator.Validate(this);
}
