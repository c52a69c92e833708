using System.Globalization;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Protocol;

/// <summary>
/// What the server at the other end of one connection can do, as its greeting says and as it has been seen to. Other code asks for an
/// ability by name, and leaves the tests of products and versions to this class. The defaults hold until the server has been asked.
/// </summary>
internal sealed record ServerInfo
{
    public string VersionText { get; private init; } = "";

    /// <summary>8.4.7 is 80407.</summary>
    public int Version { get; private init; }

    /// <summary>The id by which the server's own SQL knows the session, or that of the greeting.</summary>
    public long ConnectionId { get; init; }

    /// <summary>The id that makes KILL reach this session and no other; null if none is known to.</summary>
    public long? KillId { get; private init; }

    /// <summary>The id that a proxy has reported as its own for the session, as MaxScale does at the login.</summary>
    public long? ProxyId { get; init; }

    /// <summary>Tells apart the servers behind one address, so that a KILL never goes to the wrong one. Empty if it is not known.</summary>
    public string Identity { get; init; } = "";

    public int MaxAllowedPacket { get; init; } = 4 * 1024 * 1024;

    public int MaxPreparedStatements { get; init; } = 16382;

    public TimeSpan IdleTimeout { get; init; } = TimeSpan.MaxValue;

    public TimeSpan WriteTimeout { get; init; } = TimeSpan.MaxValue;

    /// <summary>The zone that the server calls SYSTEM, if it is known.</summary>
    public TimeZoneInfo? SystemTimeZone { get; init; }

    /// <summary>Whether it is taken for a proxy that must not be made to keep a connection for this session.</summary>
    public bool WantsMinimalSetup { get; init; }

    /// <summary>Whether it has been seen to report changes of the session. Proxies offer that and then do not.</summary>
    public bool TracksSession { get; init; }

    /// <summary>Whether it lends the session's connection to others while the session is idle.</summary>
    public bool SharesConnections { get; init; }

    /// <summary>Whether it has refused a SELECT of several variables, which fails as a whole if it lacks one.</summary>
    public bool RefusesVariableQueries { get; init; }

    /// <summary>Whether it has refused <c>AND NO CHAIN NO RELEASE</c>.</summary>
    public bool LacksChainClause { get; init; }

    /// <summary>Whether it answers only the first of several commands that arrive together, as Aurora 2 does.</summary>
    public bool LosesPipelinedCommands { get; private init; }

    /// <summary>
    /// Whether variables are read with SHOW, which skips unknown names, and which a proxy does not take for session state.
    /// </summary>
    public bool ShowsVariables => WantsMinimalSetup || RefusesVariableQueries;

    // The close of a prepared statement has no reply, so it always travels together with another command.
    public bool PreparesFreely => !WantsMinimalSetup && !LosesPipelinedCommands;

    /// <summary>Whether several statements may share a text. A proxy may refuse that, or route them all by the first.</summary>
    public bool RunsScripts => TracksSession;

    /// <summary>Whether LOAD DATA LOCAL reads from this client. A proxy may refuse it, or read a file of its own machine.</summary>
    public bool PassesUploads => TracksSession;

    /// <summary>Whether the statement id -1 means the one that was prepared last.</summary>
    public bool KnowsLastPrepared => IsMariaDb && TracksSession;

    /// <summary>Whether a reset clears variables too. That of Vitess keeps them.</summary>
    public bool ResetsFully => !IsVitess;

    /// <summary>Whether it gives each placeholder a type when it prepares, and converts values to that.</summary>
    public bool DerivesParameterTypes => IsMySqlFrom(80022);

    /// <summary>Whether it pushes a placeholder down into a grouped or UNION view, as it does a literal.</summary>
    public bool PushesPlaceholdersDown => !IsMariaDb;

    /// <summary>Whether it finds no TIME literal in the list of an IN.</summary>
    public bool MisreadsTimeLiterals => IsMySqlBefore(80000);

    /// <summary>Older servers offer query attributes but mishandle them in prepared statements.</summary>
    public bool HandlesQueryAttributes => Version >= 80026;

    /// <summary>Whether its build may have a TLS library that ends at version 1.1.</summary>
    public bool MayHaveOutdatedTls => Version < (IsMariaDb ? 100406 : 50728);

    /// <summary>Whether its X Plugin lacks part of what the driver uses.</summary>
    /// <remarks>
    /// Prepared statements came with 8.0.14, a reset that stays logged in with 8.0.16, and collection options with 8.0.19.
    /// </remarks>
    public bool HasOutdatedXPlugin => Version is > 0 and < 80019;

    /// <summary>Whether information_schema describes a routine as the connection has cached it.</summary>
    public bool DescribesCachedRoutines => IsMySqlBefore(80000);

    /// <summary>Whether information_schema is read from the transaction's snapshot.</summary>
    public bool HasTransactionalCatalog => IsMySqlFrom(80000);

    /// <summary>Whether DROP DEFAULT makes a nullable column require a value.</summary>
    public bool CanRequireNullableColumns => !IsMariaDb;

    /// <summary>Whether a comparison first rounds a quotient to the digits that it would show.</summary>
    public bool ComparesShownDigits => IsMariaDb;

    /// <summary>
    /// Whether ROLLBACK TO SAVEPOINT releases the tables that were read since. MariaDB's does not while it writes a binary log.
    /// </summary>
    public bool SavepointsReleaseTables => !IsMariaDb;

    public int ShortestLockWaitSeconds => IsMariaDb ? 0 : 1;

    /// <summary>Whether XA RECOVER takes CONVERT XID.</summary>
    public bool ConvertsXids => !IsMariaDb;

    /// <summary>Whether the variables of a transaction's level and access mode have names that start with tx_.</summary>
    public bool HasShortTransactionVariables => IsMariaDb;

    /// <summary>Whether it reports a commit's GTID as the variable last_gtid, and not through session_track_gtids.</summary>
    public bool HasLastGtid => IsMariaDb;

    /// <summary>
    /// An expression for the session's roles, or NULL. The X Protocol asks before it knows the version, hence the comment.
    /// </summary>
    public string CurrentRoleSql => IsMariaDb ? "CURRENT_ROLE()" : "COALESCE(/*!80000 CURRENT_ROLE(), */ NULL)";

    /// <summary>Whether its binary log, its GTIDs and its catalog are of MariaDB's kind, and not of MySQL's.</summary>
    public bool HasMariaDbFormats => IsMariaDb;

    /// <summary>Whether it prints the JSON number 3.0 as 3.</summary>
    public bool PrintsWholeJsonDoublesBare => Version < 80000;

    /// <summary>Whether a setting can keep a primary key that the server generated out of its catalog.</summary>
    public bool CanHideGeneratedKeys => IsMySqlFrom(80030);

    /// <summary>Whether it can log what foreign keys cascade, and stops doing so for good on a connection that is reset.</summary>
    /// <remarks>Behind a proxy that must not be asked for variables, the server's connections are the proxy's to reset.</remarks>
    public bool ResetHidesCascades => IsMySqlFrom(90600) && !ShowsVariables;

    /// <summary>Whether an INSERT can name its new row, for ON DUPLICATE KEY UPDATE.</summary>
    public bool HasRowAliases => IsMySqlFrom(80019);

    /// <summary>Whether it converts a time that is written with an offset into the session's zone.</summary>
    public bool ReadsTimeOffsets => IsMySqlFrom(80019);

    public bool HasSetPersist => IsMySqlFrom(80000);

    /// <summary>Whether information_schema.KEYWORDS says which words are reserved.</summary>
    public bool MarksReservedWords => !IsMariaDb;

    public string StatementTimeoutVariable => IsMariaDb ? "max_statement_time" : "max_execution_time";

    public string LogStatusSql => IsMySqlFrom(80200) ? "SHOW BINARY LOG STATUS" : "SHOW MASTER STATUS";

    public string ProductName => IsMariaDb ? "MariaDB" : "MySQL";

    /// <summary>The product as OpenTelemetry's db.system.name spells it.</summary>
    public string TelemetryName => IsMariaDb ? "mariadb" : "mysql";

    /// <summary>How it reads SQL under the default sql_mode.</summary>
    public SqlDialect Dialect => new(NoBackslashEscapes: false, AnsiQuotes: false, IsMariaDb, Version);

    private bool IsMariaDb { get; init; }

    private bool IsVitess => Mentions("Vitess") || Mentions("PlanetScale");

    public ServerInfo WithVersion(string text)
    {
        bool isMariaDb = text.Contains("MariaDB", StringComparison.OrdinalIgnoreCase);

        // MariaDB 10 puts this first for the sake of old replicas.
        if (isMariaDb && text.StartsWith("5.5.5-", StringComparison.Ordinal))
            text = text[6..];

        int version = 0;
        string[] parts = text.Split('.', '-');
        for (int i = 0; i < 3; i++)
        {
            string digits = i < parts.Length ? string.Concat(parts[i].TakeWhile(char.IsAsciiDigit).Take(2)) : "";
            version = (version * 100) + (digits.Length > 0 ? int.Parse(digits, CultureInfo.InvariantCulture) : 0);
        }

        return this with { VersionText = text, Version = version, IsMariaDb = isMariaDb };
    }

    /// <summary>Adds what the host's name tells. Call it while the version is still that of the greeting.</summary>
    public ServerInfo At(MySqlHost host) => this with
    {
        LosesPipelinedCommands = Version is > 0 and < 80000 && host.Name.Contains(".rds.amazonaws.com", StringComparison.OrdinalIgnoreCase),
    };

    /// <summary>
    /// Adds what the server has said of itself in SQL. Call it while the version and the id are still those of the greeting.
    /// </summary>
    /// <param name="version">Its answer to @@version, if it gave one.</param>
    /// <param name="sqlId">Its answer to a bare SELECT CONNECTION_ID(), which a proxy that runs KILL itself gives as its own.</param>
    public ServerInfo WithAnswers(string? version, long? sqlId)
    {
        // Vitess and MaxScale run KILL themselves, yet pass the question on. Unless the set-up has tied the session to its connection,
        // an id that only SQL gives may be another client's by the next statement.
        long? killId = ProxyId ?? (IsVitess || Mentions("MaxScale") ? ConnectionId
            : sqlId == ConnectionId || !(SharesConnections || WantsMinimalSetup) ? sqlId
            : null);
        return (version is null || IsVitess ? this : WithVersion(version)) with
        {
            ConnectionId = sqlId ?? ConnectionId,
            KillId = Identity.Length > 0 && !SharesConnections ? killId : null,
        };
    }

    /// <summary>The first release that has a view of information_schema, if this server is older than that.</summary>
    public string? ReleaseNeededFor(string view) => (view, IsMariaDb) switch
    {
        ("KEYWORDS", false) when Version < 80013 => "MySQL 8.0.13",
        ("KEYWORDS", true) when Version < 100603 => "MariaDB 10.6.3",
        ("CHECK_CONSTRAINTS", false) when Version < 80016 => "MySQL 8.0.16",
        _ => null,
    };

    private bool IsMySqlFrom(int version) => !IsMariaDb && Version >= version;

    private bool IsMySqlBefore(int version) => !IsMariaDb && Version < version;

    private bool Mentions(string product) => VersionText.Contains(product, StringComparison.OrdinalIgnoreCase);
}
