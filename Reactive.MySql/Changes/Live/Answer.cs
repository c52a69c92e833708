using Reactive.MySql.Connections;
using Reactive.MySql.Protocol;
using Reactive.MySql.Values;

namespace Reactive.MySql.Changes.Live;

/// <summary>A query's rows, with their columns even if there is no row.</summary>
internal sealed record Answer(ColumnSet Columns, List<Row> Rows)
{
    /// <summary>It posts before its first await, and those of one group are pipelined.</summary>
    public static async Task<Answer> ReadAsync(Connection connection, Command command, CancellationToken token, object? group = null)
    {
        var request = new Request(command, RowDelivery.KeptStream) { Token = token, Group = group };
        using CancellationTokenRegistration registration = request.AbortOn(token);
        connection.Post(request);
        ColumnSet? columns = null;
        List<Row> rows = [];
        while (await request.Feed.ReadAsync().ConfigureAwait(false) is { } chunk)
        {
            columns ??= chunk.Columns;
            for (int i = 0; i < chunk.Rows?.Count; i++)
                rows.Add(chunk.Rows[i]);
        }

        return new Answer(columns ?? throw new MySqlProtocolException("The server answered a SELECT without its columns."), rows);
    }
}
