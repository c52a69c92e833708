using System.Diagnostics;
using Reactive.MySql;

namespace Benchmarks;

/// <summary>Times a grouped join from a write to the result that shows it, maintained and run whole, at two sizes.</summary>
internal static class MaintenanceSuite
{
    private const int MaintainedWrites = 40;

    private static readonly int[] Sizes = [Bench.Rows / 10, Bench.Rows];

    public static async Task RunAsync(Bench bench)
    {
        await using var db = MySqlClient.Create(bench.Options(tls: true));
        await db.ExecuteAsync($"CREATE TABLE shops (id INT PRIMARY KEY, town VARCHAR(20))");
        await db.ExecuteAsync($"INSERT INTO shops SELECT id, CONCAT('town ', id % 20) FROM readings WHERE id < 1000");
        foreach (int size in Sizes)
        {
            await db.ExecuteAsync($"CREATE TABLE {Sales(size)} (id INT AUTO_INCREMENT PRIMARY KEY, shop INT, amount DECIMAL(9, 2))");
            await db.ExecuteAsync($"INSERT INTO {Sales(size)} SELECT id + 1, id % 1000, id % 97 FROM readings WHERE id < {size}");
        }

        var times = Sizes.ToDictionary(size => size, _ => (Maintained: new List<double>(), Whole: new List<double>()));
        for (int round = 0; round < bench.Rounds; round++)
        {
            foreach (int size in Sizes)
            {
                times[size].Maintained.Add(await TimeAsync(db, size, maintain: true, MaintainedWrites));
                times[size].Whole.Add(await TimeAsync(db, size, maintain: false, writes: 1));
            }
        }

        Console.WriteLine("\n### From a write to the result of a grouped join, TLS\n");
        Console.WriteLine("| Rows | Maintained, ms | Run whole, ms | Ratio |\n| ---: | ---: | ---: | ---: |");
        foreach ((int size, (List<double> maintained, List<double> whole)) in times)
        {
            double[] ratios = [.. whole.Zip(maintained, (slow, quick) => slow / quick)];
            Console.WriteLine(
                $"| {size:N0} | {Median(maintained):0.0} | {Median(whole):0} | {Median(ratios):0} ({ratios.Min():0}–{ratios.Max():0}) |");
        }
    }

    private static Sql Sales(int size) => Sql.Name($"sales_{size}");

    private static double Median(IReadOnlyList<double> values) => values.Order().ElementAt(values.Count / 2);

    private static async Task<double> TimeAsync(MySqlClient db, int size, bool maintain, int writes)
    {
        Sql sql = $"SELECT s.town, SUM(o.amount) FROM {Sales(size)} o JOIN shops s ON s.id = o.shop GROUP BY s.town ORDER BY s.town";
        await using IAsyncEnumerator<IReadOnlyList<decimal>> results = db
            .WatchAsync(sql, row => row.Get<decimal>(1), new WatchOptions { Maintain = maintain, MinInterval = TimeSpan.Zero })
            .GetAsyncEnumerator();
        await results.MoveNextAsync();
        List<double> lags = [];
        while (lags.Count < writes)
        {
            decimal expected = results.Current.Sum() + 1;
            long sent = Stopwatch.GetTimestamp();
            await db.ExecuteAsync($"INSERT INTO {Sales(size)} (shop, amount) VALUES ({lags.Count}, 1)");
            await results.MoveNextAsync();
            lags.Add(Stopwatch.GetElapsedTime(sent).TotalMilliseconds);
            if (results.Current.Sum() != expected)
                throw new InvalidDataException("The live query gave a wrong sum.");
        }

        return Median(lags);
    }
}
