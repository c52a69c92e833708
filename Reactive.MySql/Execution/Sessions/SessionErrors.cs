using Reactive.MySql.Protocol;

namespace Reactive.MySql.Execution.Sessions;

/// <summary>The errors with which a session refuses a call.</summary>
internal static class SessionErrors
{
    private const string EndTheTransaction = "Roll back or dispose the transaction before using the session again.";

    public static ObjectDisposedException Disposed() => new(nameof(MySqlSession));

    public static InvalidOperationException BulkInsertRunning() => new(
        "A bulk insert or an InsertAsync is running on this session, and must stay all or nothing. "
        + "Await the bulk insert or the InsertAsync first, or write through the client or another session.");

    public static MySqlTransactionAbortedException BulkInsertInterrupted() =>
        new("The transaction ended during the bulk insert or InsertAsync, so no row is stored.");

    public static InvalidOperationException BatchRunning() => new(
        "A batch on this session has statements left to send, and this call would get ahead of them. "
        + "It was not run. Await the batch first.");

    public static MySqlTransactionAbortedException BatchInterrupted() => new(
        "The transaction ended during the batch, so the remaining statements were not sent. Await a batch before ending its transaction.");

    public static InvalidOperationException BatchInterruptedByReset() =>
        new("The session was reset during the batch, so the remaining statements were not sent. Await a batch before a reset.");

    public static InvalidOperationException RenewalInAdoTransaction() => new(
        "A reset or a change of user would discard the connection's transaction, and its later commands would commit one by one. "
        + "Commit or roll back the transaction, or dispose its scope, first.");

    public static MySqlException ResetAbandoned() => new("ResetAsync was cancelled too late to keep it from rolling back.");

    public static InvalidOperationException BranchLetGo() => new(
        "The session has let go of this prepared XA transaction, by a reset, a change of user or a disposal. "
        + "It stays prepared on the server until you pass its Xid to CommitXaAsync or RollbackXaAsync.");

    public static InvalidOperationException NestedTransaction() =>
        new("The session already has a transaction. Commit, roll back or dispose it first; to nest work, use its savepoints.");

    public static InvalidOperationException TransactionOver() => new("The transaction has already been committed or rolled back.");

    public static InvalidOperationException SqlTransactionOpen() =>
        new("A transaction begun with SQL is open on this session. Commit or roll it back first.");

    public static InvalidOperationException BranchPrepared() =>
        new("The XA transaction is prepared. Commit, roll back or dispose it before using the session again.");

    public static InvalidOperationException TransactionNotEnded() => new(
        "The session's last transaction could not be ended on the server, so what this call wrote might never be committed. "
        + "It was not run. Call ResetAsync, or open another session.");

    public static MySqlTransactionAbortedException TransactionEndedBySql() => new(
        "An earlier statement ended the transaction: COMMIT, ROLLBACK, BEGIN, LOCK TABLES and DDL such as CREATE INDEX all do, "
        + $"and all but ROLLBACK commit the work before them. {EndTheTransaction}");

    /// <summary>Null unless the server has ended the transaction on an error, and the caller has yet to roll back.</summary>
    public static MySqlTransactionAbortedException? TransactionFailed(SessionState state) => state.TransactionFailure is { } failure
        ? new(
            $"The server ended the transaction on an error ({failure.Message.TrimEnd('.')}). {EndTheTransaction}", innerException: failure)
        : null;

    /// <summary>A new exception each time, since callers add their own stack traces and details to it.</summary>
    public static MySqlConnectionException ConnectionLost(MySqlException cause) =>
        new(cause.Message, cause.Number, cause.SqlState, cause.InnerException);

    public static MySqlTransactionAbortedException TransactionLost(MySqlException cause) =>
        new($"{cause.Message} Its transaction is no longer open. {EndTheTransaction}", innerException: cause);

    public static MySqlException PreparedBranchLost(MySqlException cause) => ConnectionLost(cause)
        .Explain("The XA branch is still prepared on the server. Dispose it, then commit it or roll it back by its id.");

    public static MySqlException LostWhilePinned(MySqlException cause) =>
        ConnectionLost(cause).Explain("The command's earlier statements have run, and the rest have not.");

    public static MySqlException NoReconnect(MySqlException cause) =>
        ConnectionLost(cause).Explain("autoReconnect is off: open another session.");

    public static MySqlSessionStateLostException StateLost(string what, MySqlException? cause) => new(
        $"The session lost its connection, and {what}. This call was not run; set up what it needs and call again.", innerException: cause);

    public static MySqlSessionStateLostException InsertIdLost() => new(
        "The session has changed its connection since its last insert, so LAST_INSERT_ID() would be wrong. "
        + "Use ExecuteResult.LastInsertId.");
}
