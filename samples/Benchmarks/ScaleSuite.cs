using Reactive.MySql;

namespace Benchmarks;

/// <summary>Shows how time and memory grow with ten times the rows.</summary>
internal static class ScaleSuite
{
    private const int Times = 10;
    private const string Long = "One scan of 10M rows";
    private const string Short = "Ten scans of 1M rows";

    public static async Task RunAsync(Bench bench)
    {
        await using var db = MySqlClient.Create(bench.Options(tls: false));

        // A UNION costs the server more for each row than a plain scan, so the short scan is one too.
        Sql shortScan = Union(1), longScan = Union(Times);
        await new Contest("Ten times the rows", Bench.Rows * Times, bench.Rounds)
            .Add(Long, () => ScanSuite.SumAsync(db, longScan))
            .Add(Short, async () =>
            {
                long sum = 0;
                for (int i = 0; i < Times; i++)
                    sum += await ScanSuite.SumAsync(db, shortScan);
                return sum;
            })
            .RunAsync((Long, Short));
        Console.WriteLine($"- Peak live heap: {await PeakMebibytesAsync(db, shortScan):0.0} MiB for 1M rows, {await PeakMebibytesAsync(db, longScan):0.0} MiB for 10M");
    }

    private static Sql Union(int copies) =>
        Sql.Raw(string.Join(" UNION ALL ", [.. Enumerable.Repeat(ScanSuite.Text, copies), $"{ScanSuite.Text} WHERE id < 0"]));

    // The collections stall the consumer, so each one sees the buffers at their fullest.
    private static async Task<double> PeakMebibytesAsync(MySqlClient db, Sql sql)
    {
        (long rows, long peak) = (0, 0);
        await foreach (Reading _ in db.Query<Reading>(sql))
            peak = ++rows % 100_000 == 0 ? Math.Max(peak, GC.GetTotalMemory(forceFullCollection: true)) : peak;
        return peak / 1048576.0;
    }
}
