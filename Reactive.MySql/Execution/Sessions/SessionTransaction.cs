using System.Data;
using Reactive.MySql.Execution.Sessions;
using Reactive.MySql.Protocol;
using Reactive.MySql.Statements;

namespace Reactive.MySql;

/// <summary>A transaction on a session: every call on that session is part of it. Disposing it without a commit rolls it back.</summary>
public sealed class SessionTransaction : IAsyncDisposable
{
    private readonly MySqlSession _session;
    private readonly OpenTransaction _open;

    private SessionTransaction(MySqlSession session, OpenTransaction open, IsolationLevel isolationLevel, bool isReadOnly) =>
        (_session, _open, IsolationLevel, IsReadOnly) = (session, open, isolationLevel, isReadOnly);

    /// <summary>The level asked for; <see cref="IsolationLevel.Unspecified"/> means the session's.</summary>
    public IsolationLevel IsolationLevel { get; }

    /// <summary>Whether it was begun as read-only.</summary>
    public bool IsReadOnly { get; }

    /// <summary>Commits.</summary>
    /// <exception cref="MySqlTransactionAbortedException">The server had already ended the transaction.</exception>
    /// <exception cref="MySqlOutcomeUnknownException">The connection was lost after the commit was sent.</exception>
    /// <exception cref="OperationCanceledException">
    /// The token was cancelled. If the commit had been sent, the inner exception is a <see cref="MySqlOutcomeUnknownException"/>.
    /// </exception>
    public Task CommitAsync(CancellationToken cancellationToken = default) =>
        _open.CommitAsync(TransactionCommands.Commit, cancellationToken);

    /// <summary>Rolls back. It also succeeds when the server already has, or the connection is gone.</summary>
    /// <exception cref="MySqlException">It changed a table that cannot roll back, and <c>ignoreNonTxTables</c> is off.</exception>
    public async Task RollbackAsync(CancellationToken cancellationToken = default)
    {
        ExecuteResult result = await _open.RollbackAsync(cancellationToken).ConfigureAwait(false);
        if (result.WarningCount == 0 || _session.Context.Options.IgnoreNonTxTables)
            return;

        IReadOnlyList<MySqlWarning> warnings = await _session.GetWarningsAsync(cancellationToken).ConfigureAwait(false);
        if (warnings.FirstOrDefault(warning => warning.Number == (int)MySqlErrorCode.IncompleteRollback) is { } incomplete)
            throw _session.Context.Intercept(
                new MySqlException(incomplete.Message, incomplete.Number).Explain("Set ignoreNonTxTables=true to accept that."));
    }

    /// <summary>Sets a savepoint, replacing any of the same name.</summary>
    public Task SaveAsync(string savepoint, CancellationToken cancellationToken = default) =>
        RunAsync($"SAVEPOINT {Sql.Name(savepoint)}", cancellationToken);

    /// <summary>Undoes the work since a savepoint. The transaction stays open.</summary>
    public Task RollbackAsync(string savepoint, CancellationToken cancellationToken = default) =>
        RunAsync($"ROLLBACK TO SAVEPOINT {Sql.Name(savepoint)}", cancellationToken);

    /// <summary>Forgets a savepoint, keeping the work since.</summary>
    public Task ReleaseAsync(string savepoint, CancellationToken cancellationToken = default) =>
        RunAsync($"RELEASE SAVEPOINT {Sql.Name(savepoint)}", cancellationToken);

    /// <summary>Rolls back unless it has been committed or rolled back. It never throws.</summary>
    public ValueTask DisposeAsync() => _open.DisposeAsync();

    internal static async Task<SessionTransaction> BeginAsync(
        MySqlSession session, IsolationLevel isolationLevel, bool readOnly, TransactionOwner owner, CancellationToken cancellationToken)
    {
        string modes = (isolationLevel == IsolationLevel.Snapshot, readOnly) switch
        {
            (true, true) => " WITH CONSISTENT SNAPSHOT, READ ONLY",
            (true, false) => " WITH CONSISTENT SNAPSHOT",
            (false, true) => " READ ONLY",
            _ => "",
        };

        ImplicitCommit implicitCommit = owner == TransactionOwner.AdoNet ? ImplicitCommit.WorkGoesOn : ImplicitCommit.EndsWork;
        OpenTransaction open = await OpenTransaction.BeginAsync(
            session.Core, SetLevel(isolationLevel), TransactionCommands.Begin(modes), [TransactionCommands.Rollback], implicitCommit,
            owner, cancellationToken).ConfigureAwait(false);
        return new SessionTransaction(session, open, isolationLevel, readOnly);
    }

    /// <summary>The statement that gives the next transaction this level; null to keep the session's.</summary>
    internal static Command? SetLevel(IsolationLevel isolationLevel)
    {
        string? level = isolationLevel switch
        {
            IsolationLevel.Unspecified => null,
            IsolationLevel.ReadUncommitted => "READ UNCOMMITTED",
            IsolationLevel.ReadCommitted => "READ COMMITTED",
            IsolationLevel.RepeatableRead or IsolationLevel.Snapshot => "REPEATABLE READ",
            IsolationLevel.Serializable => "SERIALIZABLE",
            _ => throw new ArgumentOutOfRangeException(
                nameof(isolationLevel), isolationLevel,
                "MySQL has ReadUncommitted, ReadCommitted, RepeatableRead, Snapshot and Serializable."),
        };
        return level is null ? null : StatementCommand.Internal(Sql.Raw($"SET TRANSACTION ISOLATION LEVEL {level}"));
    }

    private async Task RunAsync(Sql sql, CancellationToken cancellationToken)
    {
        _open.ThrowIfOver();
        await _open.RunAsync(StatementCommand.TransactionControl(sql, SqlTraits.Savepoint), cancellationToken).ConfigureAwait(false);
    }
}
