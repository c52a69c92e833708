using Reactive.MySql.Connections;
using Reactive.MySql.Protocol;

namespace Reactive.MySql.Pooling;

/// <summary>Makes sure that a returned connection holds nothing of its last borrower's.</summary>
internal static class ConnectionCleaner
{
    /// <summary>The answer is exact only while the connection is quiet.</summary>
    public static bool NeedsReset(Connection connection) => connection.State switch
    {
        not { InTransaction: false, TransactionFailure: null, AutoCommit: true, IsAutoCommitSuspended: false } => true,
        var state => connection.Factory.Options.ConnectionReset switch
        {
            MySqlConnectionReset.Always => true,

            // These would send the next borrower's writes to another database, or change what its transactions promise.
            MySqlConnectionReset.Never => !state.Restorable.IsEmpty || state.Database != connection.Baseline?.Database,
            _ => state.HasLeftovers,
        },
    };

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
