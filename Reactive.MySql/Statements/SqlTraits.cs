namespace Reactive.MySql.Statements;

/// <summary>What SQL text may do, as far as its words show. In doubt the more cautious trait is set.</summary>
[Flags]
internal enum SqlTraits
{
    None = 0,

    /// <summary>SELECT, TABLE or VALUES.</summary>
    Query = 1 << 0,

    /// <summary>INSERT, REPLACE, UPDATE, DELETE or DO.</summary>
    Change = 1 << 1,
    Call = 1 << 2,

    /// <summary>It may store something, so its loss in autocommit mode leaves the outcome unknown.</summary>
    MayWrite = 1 << 3,

    /// <summary>It may commit an open transaction.</summary>
    MayCommit = 1 << 4,

    /// <summary>It may leave variables, locks, temporary tables or settings behind on the connection.</summary>
    LeavesState = 1 << 5,

    /// <summary>The next statement must wait for its result, which may change how that one is to be sent.</summary>
    Barrier = 1 << 6,

    /// <summary>A transaction is open when it ends.</summary>
    OpensTransaction = 1 << 7,

    /// <summary>It holds a COMMIT or ROLLBACK of the whole transaction.</summary>
    EndsTransaction = 1 << 8,

    /// <summary>It starts with a ROLLBACK of the whole transaction, or with the XA END that precedes one.</summary>
    Rollback = 1 << 9,
    SeveralStatements = 1 << 10,
    UserVariables = 1 << 11,

    /// <summary>It holds JDBC escapes in braces.</summary>
    Escapes = 1 << 12,

    /// <summary>LOAD DATA LOCAL or LOAD XML LOCAL.</summary>
    LocalFile = 1 << 13,

    /// <summary>It calls a function that is not built in, which may read or write anything.</summary>
    StoredFunction = 1 << 14,

    /// <summary>SET, USE or another statement that can change the database, character set, time zone or sql_mode.</summary>
    ChangesSettings = 1 << 15,

    /// <summary>It has ON DUPLICATE KEY UPDATE.</summary>
    Upsert = 1 << 16,

    /// <summary>XA PREPARE.</summary>
    PreparesXa = 1 << 17,

    /// <summary>It calls ROW_COUNT() or FOUND_ROWS(), which any statement of the driver's own in front of it would change.</summary>
    ReadsRowCount = 1 << 18,

    /// <summary>It holds an XA statement.</summary>
    Xa = 1 << 19,

    /// <summary>It sets, releases or rolls back to a savepoint.</summary>
    Savepoint = 1 << 20,

    /// <summary>It reads LAST_INSERT_ID() or one of the variables that give the same.</summary>
    ReadsInsertId = 1 << 21,

    /// <summary>It reads the warnings, the errors or a row count of the statement before it.</summary>
    ReadsDiagnostics = 1 << 22,

    /// <summary>It starts with the comment by which Connector/J asks for a check of every host.</summary>
    PingMarker = 1 << 23,

    /// <summary>It is a change that also returns rows, as MariaDB allows.</summary>
    Returning = 1 << 24,
}
