using Reactive.MySql.Protocol;

namespace Reactive.MySql.Data.Commands;

/// <summary>Runs the adapter's own queries, which neither interceptors nor <c>maxRows</c> may change.</summary>
internal static class OwnQueries
{
    public static Task<List<Row>> QueryOwnAsync(this MySqlSession session, Sql sql, CancellationToken cancellationToken) =>
        session.ListAsync(StatementCommand.Internal(sql), cancellationToken);
}
