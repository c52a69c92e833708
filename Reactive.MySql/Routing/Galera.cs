using Reactive.MySql.Connections;

namespace Reactive.MySql.Routing;

/// <summary>Recognises a Galera node that is not ready. It keeps its connections and answers pings, but turns statements away.</summary>
internal static class Galera
{
    private const int UnknownCommand = 1047;

    // Proxies use the number for commands that they lack, so the text decides.
    public static bool IsRefusal(Exception? error) =>
        error is MySqlException { Number: UnknownCommand } && error.Message.Contains("WSREP", StringComparison.Ordinal);

    /// <summary>Under wsrep_sync_wait, such a node lets a login's first query wait in vain. That query takes no lock.</summary>
    /// <remarks>
    /// A host that has never let the client in has not yet been identified, and must not be left alone as one that refuses it.
    /// </remarks>
    public static bool IsRefusalOfLogin(Exception? error, ClusterKind cluster) => IsRefusal(error)
        || (cluster is ClusterKind.Galera or ClusterKind.Unknown && error is MySqlException { Code: MySqlErrorCode.LockWaitTimeout });

    /// <summary>The refusal as a failure of the host, which is transient.</summary>
    public static MySqlConnectionException NotReady(Exception refusal) => new(
        $"{refusal.Message.TrimEnd('.')}. The Galera node has lost its quorum, is catching up, or has wsrep_reject_queries set. "
        + "Use another node. If most nodes are gone, bring them back or set pc.bootstrap on one that is left.",
        UnknownCommand, innerException: refusal);

    /// <returns>Why the node would turn a statement away; null if it is ready.</returns>
    public static async Task<MySqlConnectionException?> CheckAsync(Connection connection)
    {
        Dictionary<string, string> status = await connection.ShowAsync(
            $"GLOBAL STATUS WHERE Variable_name IN ('wsrep_ready', 'wsrep_cluster_status')").ConfigureAwait(false);
        if (status.GetValueOrDefault("wsrep_ready") == "OFF")
        {
            return NotReady(status.GetValueOrDefault("wsrep_cluster_status") == "Primary"
                ? "it is catching up with its cluster. Wait for that, or use another node."
                : "it is cut off from most of its cluster. Bring the missing nodes back, or set pc.bootstrap on one that is left.");
        }

        // This setting leaves wsrep_ready on.
        Dictionary<string, string> variables =
            await connection.ShowAsync($"GLOBAL VARIABLES LIKE 'wsrep_reject_queries'").ConfigureAwait(false);
        return variables.GetValueOrDefault("wsrep_reject_queries", "NONE") == "NONE"
            ? null
            : NotReady("wsrep_reject_queries is set on it. Set that to NONE, or use another node.");
    }

    private static MySqlConnectionException NotReady(string reason) => new($"The Galera node is not ready: {reason}", UnknownCommand);
}
