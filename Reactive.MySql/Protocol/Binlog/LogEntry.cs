using Reactive.MySql.Protocol.Binlog.Rows;

namespace Reactive.MySql.Protocol.Binlog;

internal enum EntryKind : byte
{
    /// <summary>The server is alive, and the position may have moved without a transaction.</summary>
    Idle,
    Begin,

    /// <summary>A statement is about to change a table, or may do so through a foreign key.</summary>
    Table,
    Rows,
    Statement,
    Savepoint,
    RollbackToSavepoint,

    /// <summary>The transaction is the first half of an XA transaction.</summary>
    XaStart,

    /// <summary>The server admits that changes are missing from its log.</summary>
    Incident,

    // Each of the rest ends a transaction.
    Commit,
    Rollback,
    XaPrepare,
    XaCommit,
    XaRollback,
}

/// <summary>What an event means, alike for MySQL and MariaDB.</summary>
internal readonly record struct LogEntry(EntryKind Kind, BinlogEvent Event)
{
    public TableMap? Table { get; init; }

    public QueryEvent? Query { get; init; }

    /// <summary>The savepoint's name, or the XA transaction's id.</summary>
    public string? Name { get; init; }

    public bool EndsTransaction => Kind >= EntryKind.Commit;
}
