using System.Collections.Concurrent;
using System.Diagnostics;
using Reactive.MySql;

namespace Benchmarks;

/// <summary>Ten thousand users each watch their own rows, while a thousand single-row transactions a second change those.</summary>
internal static class ViewerSuite
{
    private const int Users = 10_000, RowsOfAUser = 10, WritesASecond = 1000, Writers = 16;

    private static readonly TimeSpan Period = TimeSpan.FromSeconds(10);

    public static async Task RunAsync(Bench bench)
    {
        await bench.Admin.ExecuteAsync($"CREATE TABLE inbox (id INT PRIMARY KEY, owner INT, sent BIGINT, INDEX (owner))");
        await bench.Admin.ExecuteAsync($"INSERT INTO inbox SELECT id, id DIV {RowsOfAUser}, 0 FROM readings WHERE id < {Users * RowsOfAUser}");
        Console.WriteLine($"\n### {Users:N0} watches of their own, TLS\n");
        Console.WriteLine("| Watches | Seconds | Writes a second | Median lag, ms | 95% under, ms | Heap, MB |\n| --- | ---: | ---: | ---: | ---: | ---: |");
        await MeasureAsync(bench, maintain: true, bench.Rounds);
        await MeasureAsync(bench, maintain: false, periods: 1);
    }

    private static async Task MeasureAsync(Bench bench, bool maintain, int periods)
    {
        await using MySqlClient db = MySqlClient.Create(bench.Options(tls: true)), writer = MySqlClient.Create(bench.Options(tls: true));
        using var stop = new CancellationTokenSource();
        ConcurrentQueue<double> lags = [];
        TaskCompletionSource[] loaded = [.. Enumerable.Range(0, Users).Select(_ => new TaskCompletionSource())];
        Task viewing = Task.WhenAll(loaded.Select(async (first, user) =>
        {
            long newest = Stopwatch.GetTimestamp();
            await foreach (IReadOnlyList<long> stamps in db.WatchAsync(
                $"SELECT id, sent FROM inbox WHERE owner = {user} ORDER BY id", row => row.Get<long>(1), new() { Maintain = maintain }, stop.Token))
            {
                first.TrySetResult();
                foreach (long sent in stamps.Where(sent => sent > newest))
                    lags.Enqueue(Stopwatch.GetElapsedTime(sent).TotalMilliseconds);
                newest = Math.Max(newest, stamps.Max());
            }
        }));
        await await Task.WhenAny(viewing, Task.WhenAll(loaded.Select(first => first.Task)));

        for (int period = 1; period <= periods; period++)
        {
            double rate = await WriteAsync(writer);
            double[] sorted = [.. lags.Order().DefaultIfEmpty(double.NaN)];
            lags.Clear();
            Console.WriteLine($"| {(maintain ? "Maintained" : "Run whole")} | {period * Period.TotalSeconds} | {rate:0} "
                + $"| {sorted[sorted.Length / 2]:0} | {sorted[sorted.Length * 95 / 100]:0} | {GC.GetTotalMemory(forceFullCollection: true) >> 20} |");
        }

        await stop.CancelAsync();
        await viewing.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    /// <returns>The writes a second that the server took.</returns>
    private static async Task<double> WriteAsync(MySqlClient writer)
    {
        var clock = Stopwatch.StartNew();
        int written = 0;
        await Task.WhenAll(Enumerable.Range(0, Writers).Select(async _ =>
        {
            while (clock.Elapsed < Period)
            {
                TimeSpan early = TimeSpan.FromSeconds(Interlocked.Increment(ref written) / (double)WritesASecond) - clock.Elapsed;
                await Task.Delay(early > TimeSpan.Zero ? early : TimeSpan.Zero);
                await writer.ExecuteAsync($"UPDATE inbox SET sent = {Stopwatch.GetTimestamp()} WHERE id = {Random.Shared.Next(Users * RowsOfAUser)}");
            }
        }));
        return written / clock.Elapsed.TotalSeconds;
    }
}
