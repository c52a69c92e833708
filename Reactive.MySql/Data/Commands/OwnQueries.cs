using Reactive.MySql.Connections;
using Reactive.MySql.Execution;
using Reactive.MySql.Protocol;

namespace Reactive.MySql.Data.Commands;

/// <summary>Runs the adapter's own queries, which neither interceptors nor <c>maxRows</c> may change.</summary>
internal static class OwnQueries
{
    public static Task<List<Row>> QueryOwnAsync(this MySqlSession session, Sql sql, CancellationToken cancellationToken) =>
        session.ListAsync(StatementCommand.Internal(sql), cancellationToken);

    /// <summary>Queues it before it returns. Queries of one group share a round trip, even in a transaction.</summary>
    public static async Task<List<Row>> QueryOwnAsync(this MySqlSession session, Sql sql, object group, CancellationToken cancellationToken)
    {
        using var reader = ResultReader.Start(session, StatementCommand.Internal(sql), RowDelivery.KeptStream, cancellationToken, group);
        List<Row> rows = [];
        while (await reader.ReadAsync().ConfigureAwait(false) is { } chunk)
        {
            for (int i = 0; i < chunk.Rows?.Count; i++)
                rows.Add(chunk.Rows[i]);
        }

        return rows;
    }
}
