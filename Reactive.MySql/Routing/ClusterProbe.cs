using Reactive.MySql.Connections;

namespace Reactive.MySql.Routing;

/// <summary>Asks a server about its cluster. SHOW is used since a name that the server lacks is then no error.</summary>
internal static class ClusterProbe
{
    public static async Task<ClusterKind> IdentifyAsync(Connection connection)
    {
        Dictionary<string, string> variables = await connection.ShowAsync(
            $"VARIABLES WHERE Variable_name IN ('wsrep_on', 'wsrep_provider', 'aurora_version')").ConfigureAwait(false);
        if (variables.ContainsKey("aurora_version"))
            return ClusterKind.Aurora;

        // Every MariaDB has these variables, whether or not it is in a cluster.
        bool hasProvider = variables.GetValueOrDefault("wsrep_provider", "").ToUpperInvariant() is not ("" or "NONE");
        return hasProvider && variables.GetValueOrDefault("wsrep_on") != "OFF" ? ClusterKind.Galera : ClusterKind.Other;
    }

    /// <summary>Whether it would refuse a write. An Aurora reader says so only in <c>innodb_read_only</c>.</summary>
    public static async Task<bool> IsReadOnlyAsync(Connection connection)
    {
        if (await IsOnAsync(connection, $"@@global.read_only").ConfigureAwait(false))
            return true;

        try
        {
            return await IsOnAsync(connection, $"@@global.innodb_read_only").ConfigureAwait(false);
        }
        catch (MySqlException error) when (error.Code == MySqlErrorCode.UnknownSystemVariable)
        {
            return false;
        }
    }

    private static async Task<bool> IsOnAsync(Connection connection, Sql variable) =>
        await connection.ReadTextAsync(variable, CancellationToken.None).ConfigureAwait(false) is not ("0" or "OFF");
}
