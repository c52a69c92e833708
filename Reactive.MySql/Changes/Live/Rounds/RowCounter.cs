using Reactive.MySql.Connections;

namespace Reactive.MySql.Changes.Live.Rounds;

/// <summary>Asks the server how many rows some work made it read.</summary>
internal static class RowCounter
{
    /// <param name="isWanted">Whether to count. Nothing else may use the connections meanwhile.</param>
    /// <param name="connections">Where the work runs.</param>
    /// <param name="work">The work.</param>
    public static async Task<long?> MeasureAsync(bool isWanted, Connection[] connections, Func<Task> work)
    {
        long? before = isWanted ? await CountAsync(connections).ConfigureAwait(false) : null;
        await work().ConfigureAwait(false);
        return isWanted ? await CountAsync(connections).ConfigureAwait(false) - before : null;
    }

    private static async Task<long> CountAsync(Connection[] connections)
    {
        List<Row>[] counters = await Task.WhenAll(connections.Select(
            connection => connection.RunAsync($"SHOW SESSION STATUS LIKE 'Handler_read%'", CancellationToken.None))).ConfigureAwait(false);
        return counters.SelectMany(rows => rows).Sum(row => row.Get<long>(1));
    }
}
