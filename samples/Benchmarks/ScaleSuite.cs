using System.Diagnostics;
using Reactive.MySql;

namespace Benchmarks;

/// <summary>Shows how time and memory grow with ten times the rows.</summary>
internal static class ScaleSuite
{
    public static async Task RunAsync(Bench bench)
    {
        await using var db = MySqlClient.Create(bench.Options(tls: false));
        Console.WriteLine("\n### Ten times the rows\n\n| Rows | Seconds | Peak live heap, MiB |\n| ---: | ---: | ---: |");
        await ScanSuite.SumAsync(db, Sql.Raw(ScanSuite.Text));
        foreach (int copies in new[] { 1, 10 })
        {
            Sql sql = Sql.Join($" UNION ALL ", Enumerable.Repeat(Sql.Raw(ScanSuite.Text), copies));
            long started = Stopwatch.GetTimestamp();
            await ScanSuite.SumAsync(db, sql);
            TimeSpan elapsed = Stopwatch.GetElapsedTime(started);

            // A second, untimed pass: the collections stall the consumer, so each one sees the buffers at their fullest.
            (long rows, long peak) = (0, 0);
            await foreach (Reading _ in db.Query<Reading>(sql))
                peak = ++rows % 100_000 == 0 ? Math.Max(peak, GC.GetTotalMemory(forceFullCollection: true)) : peak;
            Console.WriteLine($"| {rows:N0} | {elapsed.TotalSeconds:0.00} | {peak / 1048576.0:0.0} |");
        }
    }
}
