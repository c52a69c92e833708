using Reactive.MySql.Connections;
using Reactive.MySql.Protocol;

namespace Reactive.MySql.Execution.Sessions;

/// <summary>Gives a session fresh state at its caller's wish, by a reset or by a new login.</summary>
internal static class SessionRenewal
{
    public static async Task ResetAsync(SessionCore lease, CancellationToken cancellationToken)
    {
        while (true)
        {
            cancellationToken.ThrowIfCancellationRequested();
            lease.ThrowIfInBulk();
            Task<bool>? reset = lease.TryStartReset(out Connection connection);
            lease.Transaction?.OnDiscarded();
            if (reset is null)
            {
                await AwaitTurnAsync(lease, cancellationToken).ConfigureAwait(false);
                continue;
            }

            // Half a reset would leave the session unconfigured, so the token ends only the wait.
            reset.Forget();
            if (await reset.WaitAsync(cancellationToken).ConfigureAwait(false))
                lease.Mover.RestoreAccess(connection);
            else
                await LogInAsync(lease, lease.Mover.Login ?? (options => options), cancellationToken).ConfigureAwait(false);
            return;
        }
    }

    /// <summary>Logs in on a new connection. Unlike COM_CHANGE_USER, that works on both protocols and a failure loses nothing.</summary>
    public static Task ChangeUserAsync(
        SessionCore lease, string user, string? password, string? database, CancellationToken cancellationToken) => LogInAsync(
        lease, options => options with { User = user, Password = password, PasswordProvider = null, Database = database },
        cancellationToken);

    private static async Task AwaitTurnAsync(SessionCore lease, CancellationToken cancellationToken)
    {
        var turn = new Request(ControlCommand.Fence);
        using CancellationTokenRegistration registration = turn.AbortOn(cancellationToken);
        lease.Submit(turn);
        await turn.Feed.ReadAsync().ConfigureAwait(false);
    }

    /// <summary>Carries on with a connection of the session's own, which belongs to no pool.</summary>
    private static async Task LogInAsync(SessionCore lease, Func<MySqlOptions, MySqlOptions> login, CancellationToken cancellationToken)
    {
        lease.ThrowIfDisposed();
        lease.ThrowIfInBulk();
        Connection next = await lease.Mover.LogInAsync(lease.Connection, login, cancellationToken).ConfigureAwait(false);
        await lease.SwitchAsync(next, login).ConfigureAwait(false);
    }
}
