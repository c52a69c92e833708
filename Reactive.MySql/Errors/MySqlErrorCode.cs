using System.Diagnostics.CodeAnalysis;

namespace Reactive.MySql;

/// <summary>Names for the error numbers that applications commonly handle. Any other number can appear too.</summary>
/// <remarks>Many numbers also have the name that MySqlConnector gives them.</remarks>
// Which of two names ToString gives depends on their places, so the members are in order, and a test holds it to the driver's own name.
// After adding a member, swap the pairs that the test reports.
[SuppressMessage("Design", "CA1069", Justification = "The second name of a number comes first where ToString needs that.")]
public enum MySqlErrorCode
{
    /// <summary>The failure has no number.</summary>
    None = 0,

    /// <summary>The word that the server uses for no in other messages.</summary>
    No = 1002,

    /// <inheritdoc cref="DatabaseExists"/>
    DatabaseCreateExists = DatabaseExists,

    /// <summary>The database already exists.</summary>
    DatabaseExists = 1007,

    /// <inheritdoc cref="DatabaseToDropMissing"/>
    DatabaseDropExists = DatabaseToDropMissing,

    /// <summary>The database to drop does not exist.</summary>
    DatabaseToDropMissing = 1008,

    /// <inheritdoc cref="RecordChanged"/>
    CheckRead = RecordChanged,

    /// <summary>A row changed after the transaction read it.</summary>
    RecordChanged = 1020,

    /// <inheritdoc cref="TooManyConnections"/>
    ConnectionCountError = TooManyConnections,

    /// <summary>The server has reached max_connections.</summary>
    TooManyConnections = 1040,

    /// <summary>With <c>exceptionStyle=MySqlConnector</c>: a connection could not be opened.</summary>
    UnableToConnectToHost = 1042,

    /// <summary>The user has no right to the database.</summary>
    DatabaseAccessDenied = 1044,

    /// <summary>The user name or password was refused.</summary>
    AccessDenied = 1045,

    /// <summary>No database is selected.</summary>
    NoDatabaseSelected = 1046,

    /// <summary>NULL was written to a NOT NULL column.</summary>
    ColumnCannotBeNull = 1048,

    /// <summary>The database does not exist.</summary>
    UnknownDatabase = 1049,

    /// <summary>The table already exists.</summary>
    TableExists = 1050,

    /// <inheritdoc cref="UnknownTable"/>
    BadTable = UnknownTable,

    /// <summary>The table to drop does not exist.</summary>
    UnknownTable = 1051,

    /// <inheritdoc cref="AmbiguousColumn"/>
    NonUnique = AmbiguousColumn,

    /// <summary>A column name fits several tables.</summary>
    AmbiguousColumn = 1052,

    /// <summary>The server is shutting down.</summary>
    ServerShutdown = 1053,

    /// <summary>The column does not exist.</summary>
    UnknownColumn = 1054,

    /// <inheritdoc cref="UnknownColumn"/>
    BadFieldError = UnknownColumn,

    /// <inheritdoc cref="DuplicateColumnName"/>
    DuplicateFieldName = DuplicateColumnName,

    /// <summary>The column name is taken.</summary>
    DuplicateColumnName = 1060,

    /// <summary>The index name is taken.</summary>
    DuplicateKeyName = 1061,

    /// <summary>A unique key already holds the value.</summary>
    DuplicateKey = 1062,

    /// <inheritdoc cref="DuplicateKey"/>
    DuplicateKeyEntry = DuplicateKey,

    /// <summary>The SQL does not parse.</summary>
    SyntaxError = 1064,

    /// <inheritdoc cref="SyntaxError"/>
    ParseError = SyntaxError,

    /// <summary>The column or index to drop does not exist.</summary>
    CannotDropColumnOrKey = 1091,

    /// <inheritdoc cref="CannotDropColumnOrKey"/>
    CannotDropFieldOrKey = CannotDropColumnOrKey,

    /// <inheritdoc cref="UnknownThread"/>
    NoSuchThread = UnknownThread,

    /// <summary>No connection has that id.</summary>
    UnknownThread = 1094,

    /// <inheritdoc cref="TableFull"/>
    RecordFileFull = TableFull,

    /// <summary>The table is full.</summary>
    TableFull = 1114,

    /// <inheritdoc cref="HostBlocked"/>
    HostIsBlocked = HostBlocked,

    /// <summary>The client host is blocked after too many failed connections.</summary>
    HostBlocked = 1129,

    /// <inheritdoc cref="HostNotAllowed"/>
    HostNotPrivileged = HostNotAllowed,

    /// <summary>No account allows the client host.</summary>
    HostNotAllowed = 1130,

    /// <inheritdoc cref="WrongValueCount"/>
    WrongValueCountOnRow = WrongValueCount,

    /// <summary>The numbers of columns and values differ.</summary>
    WrongValueCount = 1136,

    /// <summary>The user has no right to the table.</summary>
    TableAccessDenied = 1142,

    /// <summary>The user has no right to the column.</summary>
    ColumnAccessDenied = 1143,

    /// <summary>The table does not exist.</summary>
    NoSuchTable = 1146,

    /// <summary>A message is larger than max_allowed_packet.</summary>
    PacketTooLarge = 1153,

    /// <summary>A write breaks a unique constraint. Current servers send 1062.</summary>
    DuplicateUnique = 1169,

    /// <summary>The system variable does not exist.</summary>
    UnknownSystemVariable = 1193,

    /// <summary>Changes to non-transactional tables could not be rolled back.</summary>
    IncompleteRollback = 1196,

    /// <inheritdoc cref="IncompleteRollback"/>
    WarningNotCompleteRollback = IncompleteRollback,

    /// <summary>The user has reached max_user_connections.</summary>
    TooManyUserConnections = 1203,

    /// <summary>A lock was not granted in time.</summary>
    LockWaitTimeout = 1205,

    /// <summary>The transaction lost a deadlock and was rolled back.</summary>
    Deadlock = 1213,

    /// <inheritdoc cref="Deadlock"/>
    LockDeadlock = Deadlock,

    /// <summary>The account has used up one of its resource limits.</summary>
    UserLimitReached = 1226,

    /// <inheritdoc cref="PrivilegeRequired"/>
    SpecifiedAccessDeniedError = PrivilegeRequired,

    /// <summary>The statement needs a privilege that the user lacks.</summary>
    PrivilegeRequired = 1227,

    /// <summary>The server does not support the feature.</summary>
    NotSupported = 1235,

    /// <inheritdoc cref="NotSupported"/>
    NotSupportedYet = NotSupported,

    /// <summary>The server cannot send the binary log from that position.</summary>
    BinaryLogUnreadable = 1236,

    /// <inheritdoc cref="SubqueryReturnsSeveralRows"/>
    SubQueryNoOneRow = SubqueryReturnsSeveralRows,

    /// <summary>A scalar subquery returned more than one row.</summary>
    SubqueryReturnsSeveralRows = 1242,

    /// <inheritdoc cref="AuthenticationNotSupported"/>
    NotSupportedAuthMode = AuthenticationNotSupported,

    /// <summary>The client and server share no way to log in.</summary>
    AuthenticationNotSupported = 1251,

    /// <inheritdoc cref="OutOfRange"/>
    WarningDataOutOfRange = OutOfRange,

    /// <summary>A value is outside the range of its column.</summary>
    OutOfRange = 1264,

    /// <summary>A value was cut to fit its column.</summary>
    DataTruncated = 1265,

    /// <inheritdoc cref="DataTruncated"/>
    WarningDataTruncated = DataTruncated,

    /// <summary>A server setting, usually read_only, forbids the statement.</summary>
    OptionPreventsStatement = 1290,

    /// <inheritdoc cref="WrongValue"/>
    TruncatedWrongValue = WrongValue,

    /// <summary>A value is not valid for its type.</summary>
    WrongValue = 1292,

    /// <inheritdoc cref="CannotPrepare"/>
    UnsupportedPreparedStatement = CannotPrepare,

    /// <summary>The server cannot prepare this kind of statement.</summary>
    CannotPrepare = 1295,

    /// <summary>The server does not know the time zone.</summary>
    UnknownTimeZone = 1298,

    /// <summary>The procedure, function or savepoint does not exist.</summary>
    NoSuchRoutine = 1305,

    /// <inheritdoc cref="NoSuchRoutine"/>
    StoredProcedureDoesNotExist = NoSuchRoutine,

    /// <summary>The statement was killed.</summary>
    QueryInterrupted = 1317,

    /// <inheritdoc cref="NoDefaultValue"/>
    NoDefaultForField = NoDefaultValue,

    /// <summary>A column without a default was given no value.</summary>
    NoDefaultValue = 1364,

    /// <summary>A division by zero.</summary>
    DivisionByZero = 1365,

    /// <summary>A value is not valid for its column.</summary>
    WrongValueForColumn = 1366,

    /// <inheritdoc cref="WrongValueForColumn"/>
    TruncatedWrongValueForField = WrongValueForColumn,

    /// <summary>A prepared statement has more than 65,535 placeholders.</summary>
    PreparedStatementManyParameters = 1390,

    /// <summary>No XA transaction has that id.</summary>
    XaUnknownId = 1397,

    /// <inheritdoc cref="XaUnknownId"/>
    XAERNotA = XaUnknownId,

    /// <summary>The XA transaction is in another state.</summary>
    XaWrongState = 1399,

    /// <inheritdoc cref="XaWrongState"/>
    XAERRemoveFail = XaWrongState,

    /// <summary>The XA transaction was rolled back.</summary>
    XaRolledBack = 1402,

    /// <inheritdoc cref="XaRolledBack"/>
    XARBRollback = XaRolledBack,

    /// <summary>A value is too long for its column.</summary>
    DataTooLong = 1406,

    /// <inheritdoc cref="XaDuplicateId"/>
    XAERDuplicateID = XaDuplicateId,

    /// <summary>An XA transaction with that id exists.</summary>
    XaDuplicateId = 1440,

    /// <summary>A foreign key refers to the row.</summary>
    RowIsReferenced = 1451,

    /// <inheritdoc cref="RowIsReferenced"/>
    RowIsReferenced2 = RowIsReferenced,

    /// <summary>The row that a foreign key refers to does not exist.</summary>
    NoReferencedRow = 1452,

    /// <inheritdoc cref="NoReferencedRow"/>
    NoReferencedRow2 = NoReferencedRow,

    /// <summary>The server has reached max_prepared_stmt_count.</summary>
    TooManyPreparedStatements = 1461,

    /// <inheritdoc cref="TooManyPreparedStatements"/>
    MaxPreparedStatementCountReached = TooManyPreparedStatements,

    /// <summary>A write breaks a named unique key. Current servers send 1062.</summary>
    DuplicateEntryWithKeyName = 1586,

    /// <inheritdoc cref="XaDeadlock"/>
    XARBDeadlock = XaDeadlock,

    /// <summary>The XA transaction lost a deadlock and was rolled back.</summary>
    XaDeadlock = 1614,

    /// <summary>A routine or trigger raised an error with SIGNAL.</summary>
    Signal = 1644,

    /// <inheritdoc cref="ValueOutOfRange"/>
    DataOutOfRange = ValueOutOfRange,

    /// <summary>A calculation overflowed.</summary>
    ValueOutOfRange = 1690,

    /// <inheritdoc cref="ReadOnlyTransaction"/>
    CannotExecuteInReadOnlyTransaction = ReadOnlyTransaction,

    /// <summary>A read-only transaction tried to write.</summary>
    ReadOnlyTransaction = 1792,

    /// <summary>The password must be changed before anything else runs.</summary>
    MustChangePassword = 1820,

    /// <summary>The server runs in read-only mode.</summary>
    ReadOnlyMode = 1836,

    /// <summary>The password has expired.</summary>
    PasswordExpired = 1862,

    /// <summary>InnoDB was started read-only.</summary>
    InnodbReadOnly = 1874,

    /// <summary>MariaDB: the connection was killed.</summary>
    ConnectionKilled = 1927,

    /// <summary>MariaDB: the statement ran past max_statement_time.</summary>
    StatementTimeout = 1969,

    /// <summary>The host could not be reached.</summary>
    CannotConnect = 2003,

    /// <summary>The connection was lost.</summary>
    ConnectionLost = 2013,

    /// <summary>TLS could not be set up as required.</summary>
    TlsError = 2026,

    /// <summary>The server broke the protocol.</summary>
    MalformedPacket = 2027,

    /// <summary>The client could not, or would not, log in the way the server asked.</summary>
    AuthenticationPluginError = 2061,

    /// <summary>The statement ran past max_execution_time or commandTimeout.</summary>
    QueryTimeout = 3024,

    /// <summary>The server is in offline mode.</summary>
    ServerOffline = 3032,

    /// <summary>GET_LOCK would wait in a circle.</summary>
    UserLockDeadlock = 3058,

    /// <summary>Group Replication refused the commit.</summary>
    ReplicationHookFailed = 3100,

    /// <summary>Group Replication rolled the transaction back on a conflict.</summary>
    RolledBackOnCommit = 3101,

    /// <summary>The account is locked.</summary>
    AccountLocked = 3118,

    /// <inheritdoc cref="InvalidJson"/>
    InvalidJsonText = InvalidJson,

    /// <summary>The text is not valid JSON.</summary>
    InvalidJson = 3140,

    /// <summary>A function's argument is not JSON.</summary>
    InvalidJsonTextInParam = 3141,

    /// <summary>A JSON path is malformed.</summary>
    InvalidJsonPath = 3143,

    /// <summary>The server accepts only TLS or local connections.</summary>
    SecureTransportRequired = 3159,

    /// <summary>The connection was killed.</summary>
    SessionKilled = 3169,

    /// <summary>NOWAIT met a locked row.</summary>
    LockNotAvailable = 3572,

    /// <summary>A CHECK constraint failed.</summary>
    CheckConstraintViolated = 3819,

    /// <summary>LOAD DATA LOCAL is off on the server.</summary>
    LocalFilesDisabled = 3948,

    /// <inheritdoc cref="IdleTimeout"/>
    ClientInteractionTimeout = IdleTimeout,

    /// <summary>The server closed the connection after wait_timeout.</summary>
    IdleTimeout = 4031,

    /// <summary>A password callback of the ADO.NET provider threw.</summary>
    ProvidePasswordCallbackFailed = -4,

    /// <summary>With <c>exceptionStyle=MySqlConnector</c>: the SQL holds DELIMITER, which it does not need.</summary>
    DelimiterNotSupported = -3,

    /// <summary>With <c>exceptionStyle=MySqlConnector</c>: a bulk copy was rolled back.</summary>
    BulkCopyFailed = -2,

    /// <summary>With <c>exceptionStyle=MySqlConnector</c>: a command's timeout ran out.</summary>
    CommandTimeoutExpired = -1,
}
