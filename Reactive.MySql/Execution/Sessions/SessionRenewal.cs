using Reactive.MySql.Connections;
using Reactive.MySql.Protocol;

namespace Reactive.MySql.Execution.Sessions;

/// <summary>Gives a session fresh state at its caller's wish, by a reset or by a new login.</summary>
internal static class SessionRenewal
{
    public static async Task ResetAsync(SessionCore core, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        OpenTransaction? transaction = core.Transaction;
        bool hadTransaction = transaction is null
            ? core.State is { InTransaction: true } or { AutoCommit: false } or { TransactionFailure: not null }
            : !transaction.IsPrepared;
        var call = new Request(RenewalCommand.Reset);
        core.Submit(call);
        transaction?.AnnounceIfDiscarded();

        // Later calls count on it, and half a reset would leave the session unconfigured. So the token ends only the wait.
        Task reset = call.Feed.ReadAsync().AsTask();
        reset.Forget();
        try
        {
            await reset.WaitAsync(cancellationToken).ConfigureAwait(false);
        }
        catch (OperationCanceledException) when (hadTransaction)
        {
            // The caller may take it that the transaction is still there, and what it wrote next would commit by itself.
            core.OnResetAbandoned(transaction);
            throw;
        }
    }

    /// <summary>Logs in on a new connection. Unlike COM_CHANGE_USER, that works on both protocols and a failure loses nothing.</summary>
    public static async Task ChangeUserAsync(
        SessionCore core, string user, string? password, string? database, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        OpenTransaction? transaction = core.Transaction;
        MySqlOptions Login(MySqlOptions options) =>
            options with { User = user, Password = password, PasswordProvider = null, IdTokenFile = null, Database = database };
        var call = new Request(new RenewalCommand(Login) { User = user }) { Token = cancellationToken };
        core.Submit(call);

        // A login that has begun is waited for, since the caller must know which user the session has afterwards.
        using CancellationTokenRegistration registration = cancellationToken.Register(() => core.Withdraw(call));
        await call.Feed.ReadAsync().ConfigureAwait(false);
        transaction?.AnnounceIfDiscarded();
    }

    /// <summary>Carries out a <see cref="RenewalCommand"/> whose turn has come. Earlier calls may still be on the connection.</summary>
    /// <returns>The connection to carry on with, which may be the same.</returns>
    public static async Task<Connection> RunAsync(
        Request call, Connection connection, bool isLost, SessionMover mover, CancellationToken closing)
    {
        if (((RenewalCommand)call.Command).Login is not { } login)
            return await ResetAsync(connection, mover, closing).ConfigureAwait(false);

        using var stop = CancellationTokenSource.CreateLinkedTokenSource(call.Token, closing);
        try
        {
            if (!isLost)
                await connection.RunAsync(ControlCommand.Fence, stop.Token).ConfigureAwait(false);
            return await mover.LogInAsync(connection, login, stop.Token).ConfigureAwait(false);
        }
        catch (OperationCanceledException) when (call.Token.IsCancellationRequested)
        {
            throw new OperationCanceledException(call.Token);
        }
    }

    private static async Task<Connection> ResetAsync(Connection connection, SessionMover mover, CancellationToken closing)
    {
        try
        {
            bool isFresh = await SessionSetup.ResetAsync(connection, CancellationToken.None).ConfigureAwait(false);
            if (isFresh)
                return connection;
        }
        finally
        {
            mover.RestoreAccess(connection);
        }

        if (!connection.State.InTransaction)
            return await mover.LogInAsync(connection, login: null, closing).ConfigureAwait(false);

        // Only the end of its connection makes the server let go of an XA branch.
        await connection.CloseAsync().ConfigureAwait(false);
        return await mover.ReconnectAsync(old: null, closing).ConfigureAwait(false);
    }
}
