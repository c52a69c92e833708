using System.Data;
using Reactive.MySql.Execution.Sessions;

namespace Reactive.MySql;

/// <summary>One branch of a distributed transaction: every call on its session is part of it.</summary>
/// <remarks>Disposing it rolls it back, unless it is prepared. A prepared branch stays on the server until it is decided.</remarks>
public sealed class XaTransaction : IAsyncDisposable
{
    private readonly OpenTransaction _open;
    private readonly XaStatements _statements;
    private bool _hasEnded;

    private XaTransaction(Xid xid, OpenTransaction open, XaStatements statements) => (Xid, _open, _statements) = (xid, open, statements);

    /// <summary>The branch's id.</summary>
    public Xid Xid { get; }

    /// <summary>Whether the server has confirmed <see cref="PrepareAsync"/>.</summary>
    public bool IsPrepared => _open.IsPrepared;

    /// <summary>Ends the branch's work. Preparing and committing do this themselves where it has not been done.</summary>
    public async Task EndAsync(CancellationToken cancellationToken = default)
    {
        _open.ThrowIfOver();
        if (_hasEnded)
            return;

        await _open.RunAsync(_statements.End, cancellationToken).ConfigureAwait(false);
        _hasEnded = true;
    }

    /// <summary>The first phase. From then on the branch survives its session and a crash of the server.</summary>
    /// <remarks>MySQL 5.7 can lose a branch in a crash just after this.</remarks>
    public async Task PrepareAsync(CancellationToken cancellationToken = default)
    {
        await EndAsync(cancellationToken).ConfigureAwait(false);
        if (!IsPrepared)
            await _open.PrepareAsync(_statements.Prepare, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Commits: as the second phase if it is prepared, and otherwise in one phase.</summary>
    /// <exception cref="MySqlOutcomeUnknownException">The connection was lost after the commit was sent.</exception>
    /// <exception cref="OperationCanceledException">
    /// The token was cancelled. If the commit had been sent, the inner exception is a <see cref="MySqlOutcomeUnknownException"/>.
    /// </exception>
    public async Task CommitAsync(CancellationToken cancellationToken = default)
    {
        await EndAsync(cancellationToken).ConfigureAwait(false);
        await _open.CommitAsync(IsPrepared ? _statements.Commit : _statements.CommitOnePhase, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Rolls back, prepared or not.</summary>
    /// <exception cref="MySqlConnectionException">It is prepared and its connection is gone: roll it back by its id.</exception>
    public async Task RollbackAsync(CancellationToken cancellationToken = default)
    {
        try
        {
            await _open.RollbackAsync(cancellationToken).ConfigureAwait(false);
        }
        catch (MySqlException error) when (XaStatements.SaysRolledBack(error) || (error.Code == MySqlErrorCode.XaUnknownId && !IsPrepared))
        {
            // The server got there first.
        }
    }

    /// <summary>Rolls back, or lets go of a prepared branch so that any connection can decide it. It never throws.</summary>
    /// <remarks>
    /// MariaDB, and MySQL with <c>xa_detach_on_prepare=OFF</c>, let go only when the connection ends, so the session gets a new one.
    /// </remarks>
    public ValueTask DisposeAsync() => _open.DisposeAsync();

    internal static async Task<XaTransaction> BeginAsync(
        MySqlSession session, Xid xid, IsolationLevel isolationLevel, TransactionOwner owner, CancellationToken cancellationToken)
    {
        var statements = new XaStatements(xid);
        OpenTransaction open = await OpenTransaction.BeginAsync(
            session.Core, SessionTransaction.SetLevel(isolationLevel), statements.Start, [statements.EndForRollback, statements.Rollback],
            ImplicitCommit.EndsWork, owner, cancellationToken).ConfigureAwait(false);
        return new XaTransaction(xid, open, statements);
    }
}
