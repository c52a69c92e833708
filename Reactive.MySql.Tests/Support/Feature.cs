namespace Reactive.MySql.Tests.Support;

/// <summary>
/// What a test may need that not every server has. <see cref="Features"/> says which server has which.
/// A name that starts with Driver marks a known fault of the driver on the other servers. It goes when the fault is fixed.
/// </summary>
[Flags]
public enum Feature : long
{
    None = 0,

    /// <summary>RESET BINARY LOGS AND GTIDS, in place of RESET MASTER.</summary>
    BinaryLogStatements = 1L << 0,
    CachingSha2Password = 1L << 1,

    /// <summary>An argument of CALL can query information_schema.PARAMETERS.</summary>
    CatalogInArguments = 1L << 41,

    /// <summary>A transaction reads information_schema from its snapshot.</summary>
    CatalogSnapshots = 1L << 42,

    /// <summary>CHECK is enforced, and the catalog lists it.</summary>
    CheckConstraints = 1L << 2,

    /// <summary>Collations such as utf8mb4_0900_bin, whose ids are above 255.</summary>
    Collations0900 = 1L << 3,
    CommonTableExpressions = 1L << 4,

    /// <summary>Compressed transactions or events in the binary log.</summary>
    CompressedLog = 1L << 5,
    FunctionalIndexes = 1L << 6,

    /// <summary>The plugin, which the MySQL 5.7 of the sandbox lacks.</summary>
    GroupReplication = 1L << 7,

    /// <summary>The server sends error 4031 before it closes an idle connection.</summary>
    IdleTimeoutError = 1L << 8,

    /// <summary>A parameter takes its type from the statement when that is prepared, and its value is converted to it.</summary>
    InferredParameterTypes = 1L << 9,
    InvisibleColumns = 1L << 10,
    KeywordsView = 1L << 11,

    /// <summary>The binary log holds the rows that a foreign key changes.</summary>
    LoggedCascades = 1L << 12,
    PartialJsonUpdates = 1L << 13,
    QueryAttributes = 1L << 14,
    RenameColumn = 1L << 15,
    Roles = 1L << 16,

    /// <summary>binlog_row_metadata, with which the log names its columns.</summary>
    RowMetadata = 1L << 17,

    /// <summary>A plugin in MySQL, which the MySQL 5.7 of the sandbox lacks.</summary>
    SemiSynchronousCommits = 1L << 18,
    SetPersist = 1L << 19,

    /// <summary>An SRID decides the order of a point's axes.</summary>
    SpatialReferenceSystems = 1L << 20,
    TaggedGtids = 1L << 21,

    /// <summary>A transaction may create a temporary table while GTIDs are on.</summary>
    TemporaryTablesInTransactions = 1L << 22,

    /// <summary>The ON clause of a subquery may name a column of the outer query.</summary>
    OuterColumnsInJoins = 1L << 62,

    /// <summary>TLS 1.2 and 1.3. A build with yaSSL stops at 1.1.</summary>
    Tls = 1L << 23,

    /// <summary>CREATE TABLE ... SELECT is logged as one transaction, and so is allowed while GTIDs are on.</summary>
    TransactionalCreateSelect = 1L << 24,

    /// <summary>transaction_isolation and transaction_read_only, in place of tx_isolation and tx_read_only.</summary>
    TransactionVariables = 1L << 25,

    /// <summary>The server says utf8mb3 for what it used to call utf8.</summary>
    Utf8mb3Name = 1L << 26,
    UuidToBin = 1L << 27,
    Vectors = 1L << 28,
    XProtocol = 1L << 29,

    /// <summary>MariaDB's login plugin of that name.</summary>
    Parsec = 1L << 55,
    QueryCache = 1L << 56,

    /// <summary>It can give a table without a primary key an invisible one.</summary>
    GeneratedPrimaryKeys = 1L << 61,

    /// <summary>The classic protocol can be compressed with zstd.</summary>
    Zstd = 1L << 30,

    /// <summary>A TIME literal in the list of an IN finds its row.</summary>
    TimeLiteralsInLists = 1L << 31,
}
