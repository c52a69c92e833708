using Reactive.MySql;

namespace Benchmarks;

/// <summary>Reads one row by its key, taking a connection from the pool each time.</summary>
internal static class PointSuite
{
    private const string Text = $"SELECT {Reading.Columns} FROM readings WHERE id = @id";
    private const string Multiplexed = "Query<T>, multiplexing";

    public static Task OneCallerAsync(Bench bench) => RunAsync(bench, callers: 1, queries: 5_000);

    public static Task ManyCallersAsync(Bench bench) => RunAsync(bench, callers: 64, queries: 12_800);

    private static async Task RunAsync(Bench bench, int callers, int queries)
    {
        foreach (bool tls in new[] { false, true })
        {
            await using var db = MySqlClient.Create(bench.Options(tls));
            await using var shared = MySqlClient.Create(bench.Options(tls) with { Multiplexing = true });
            string connectionString = bench.ConnectionString(tls);
            var contest = new Contest($"Point query, {callers} caller(s), {(tls ? "TLS" : "no TLS")}", queries, bench.Rounds);
            List<(string, string)> ratios = [];

            contest.Add(ScanSuite.Query, () => FanOutAsync(callers, ids => ReadAsync(db, ids), queries));
            foreach (Peer peer in new[] { Peer.ConnectorDefault(connectionString), Peer.ConnectorTuned(connectionString), Peer.MySqlData(connectionString) })
            {
                contest.Add(peer.Name, () => FanOutAsync(callers, ids => ReadAsync(peer, ids), queries));
                ratios.Add((ScanSuite.Query, peer.Name));
            }

            if (callers > 1)
            {
                contest.Add(Multiplexed, () => FanOutAsync(callers, ids => ReadAsync(shared, ids), queries));
                ratios.Add((Multiplexed, Peer.Tuned));
            }

            await contest.RunAsync([.. ratios]);
            MySqlConnector.MySqlConnection.ClearAllPools();
            MySql.Data.MySqlClient.MySqlConnection.ClearAllPools();
        }
    }

    private static async Task<long> FanOutAsync(int callers, Func<IEnumerable<long>, Task<long>> read, int queries)
    {
        int each = queries / callers;
        long[] sums = await Task.WhenAll(Enumerable.Range(0, callers).Select(caller =>
            Task.Run(() => read(Enumerable.Range(caller * each, each).Select(i => i * 7919L % Bench.Rows)))));
        return sums.Aggregate((total, sum) => total + sum);
    }

    private static async Task<long> ReadAsync(MySqlClient db, IEnumerable<long> ids)
    {
        long sum = 0;
        foreach (long id in ids)
        {
            await foreach (Reading reading in db.Query<Reading>($"SELECT id, sensor, label, price, value, taken_at FROM readings WHERE id = {id}"))
                sum += reading.Checksum;
        }

        return sum;
    }

    private static async Task<long> ReadAsync(Peer peer, IEnumerable<long> ids)
    {
        long sum = 0;
        foreach (long id in ids)
            sum += await peer.ReadAsync(Text, id);
        return sum;
    }
}
