using Reactive.MySql.Connections;
using Reactive.MySql.Protocol;

namespace Reactive.MySql.Pooling;

/// <summary>Makes sure that a returned connection holds nothing of its last borrower's.</summary>
internal static class ConnectionCleaner
{
    /// <summary>The answer is exact only while the connection is quiet.</summary>
    public static bool NeedsReset(Connection connection) => connection.Factory.Options.ConnectionReset == MySqlConnectionReset.Always
        || connection.State is not
        { HasLeftovers: false, InTransaction: false, TransactionFailure: null, AutoCommit: true, IsAutoCommitSuspended: false };

    /// <summary>Waits for its running work, and resets it if it needs that and <paramref name="isWorthReset"/>.</summary>
    /// <returns>Whether it is clean.</returns>
    public static async Task<bool> TryCleanAsync(Connection connection, Predicate<Connection> isWorthReset)
    {
        MySqlOptions options = connection.Factory.Options;
        try
        {
            await connection.RunAsync(ControlCommand.Fence, CancellationToken.None).ConfigureAwait(false);
            using var deadline = new Deadline(options.ConnectTimeout, options.TimeProvider);
            return !NeedsReset(connection)
                || (isWorthReset(connection) && await SessionSetup.ResetAsync(connection, deadline.Token).ConfigureAwait(false));
        }
        catch (Exception)
        {
            // Nobody is waiting for this connection in particular; it is replaced.
            return false;
        }
    }
}
