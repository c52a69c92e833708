using System.Data;
using Reactive.MySql.Execution.Sessions;
using Reactive.MySql.Protocol;

namespace Reactive.MySql;

/// <summary>Distributed (XA) transactions.</summary>
public static class XaExtensions
{
    private const int MostAttempts = 8;

    /// <summary>Starts a branch at the session's isolation level.</summary>
    public static Task<XaTransaction> BeginXaTransactionAsync(
        this MySqlSession session, Xid xid, CancellationToken cancellationToken = default) =>
        session.BeginXaTransactionAsync(xid, IsolationLevel.Unspecified, cancellationToken);

    /// <summary>Starts a branch at an isolation level of its own.</summary>
    public static Task<XaTransaction> BeginXaTransactionAsync(
        this MySqlSession session, Xid xid, IsolationLevel isolationLevel, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(session);
        ArgumentNullException.ThrowIfNull(xid);
        return XaTransaction.BeginAsync(session, xid, isolationLevel, TransactionOwner.Caller, cancellationToken);
    }

    /// <summary>Lists the server's prepared branches. MySQL asks for the XA_RECOVER_ADMIN privilege.</summary>
    public static async Task<IReadOnlyList<Xid>> RecoverXaAsync(this MySqlExecutor db, CancellationToken cancellationToken = default)
    {
        BorrowedSession loan = await BorrowedSession.TakeAsync(db, cancellationToken).ConfigureAwait(false);
        await using (loan.ConfigureAwait(false))
        {
            // MySQL would pass the id's bytes through the result character set.
            bool asHex = loan.Session.State.Server.ConvertsXids;
            var recover = StatementCommand.Internal(Sql.Raw(asHex ? "XA RECOVER CONVERT XID" : "XA RECOVER"));
            XaStatements.Log(db.Context, recover.Statement);
            List<Row> rows = await loan.Session.ListAsync(recover, cancellationToken).ConfigureAwait(false);
            return rows.ConvertAll(row =>
            {
                byte[] data = row.Get<byte[]>(3);
                ReadOnlySpan<byte> id = asHex ? Convert.FromHexString(data.AsSpan("0x".Length)) : data;
                return new Xid(id[..row.Get<int>(1)], id.Slice(row.Get<int>(1), row.Get<int>(2)), row.Get<int>(0));
            });
        }
    }

    /// <summary>Commits a prepared branch that no <see cref="XaTransaction"/> holds any more.</summary>
    public static Task CommitXaAsync(this MySqlExecutor db, Xid xid, CancellationToken cancellationToken = default) =>
        DecideAsync(db, xid, commit: true, cancellationToken);

    /// <summary>Rolls back a prepared branch that no <see cref="XaTransaction"/> holds any more.</summary>
    public static Task RollbackXaAsync(this MySqlExecutor db, Xid xid, CancellationToken cancellationToken = default) =>
        DecideAsync(db, xid, commit: false, cancellationToken);

    private static async Task DecideAsync(MySqlExecutor db, Xid xid, bool commit, CancellationToken cancellationToken)
    {
        ArgumentNullException.ThrowIfNull(db);
        ArgumentNullException.ThrowIfNull(xid);
        var statements = new XaStatements(xid);
        Command decision = commit ? statements.Commit : statements.Rollback;
        for (int attempt = 1; ; attempt++)
        {
            try
            {
                XaStatements.Log(db.Context, decision);
                await db.RunAsync(decision, cancellationToken).ConfigureAwait(false);
                return;
            }
            catch (MySqlException error) when (!commit && XaStatements.SaysRolledBack(error))
            {
                // MariaDB has already dropped a branch that wrote nothing.
                return;
            }
            catch (MySqlException error) when (error.Code == MySqlErrorCode.XaUnknownId)
            {
                // The server says the same of a branch that a connection still holds, as one does for a moment after it has closed.
                Task<IReadOnlyList<Xid>> prepared = db.RecoverXaAsync(cancellationToken);
                await ((Task)prepared).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                if (!prepared.IsCompletedSuccessfully || !prepared.Result.Contains(xid))
                    throw;
                if (attempt == MostAttempts)
                    throw error.Explain(
                        "The branch is prepared, but another connection still holds it. Decide it there, or end that connection.");
                await Task.Delay(TimeSpan.FromMilliseconds(5 << attempt), db.Context.Options.TimeProvider, cancellationToken)
                    .ConfigureAwait(false);
            }
        }
    }
}
