using System.Diagnostics;

namespace Reactive.MySql.Tests.Changes.Live;

[TestClass]
[DoNotParallelize]
public class WatchLagTests
{
    [TestMethod]
    [OnSources]
    public async Task The_median_time_from_a_commit_to_its_result_is_under_50_ms(Source source)
    {
        await using var servers = new ChangeServers();
        await using MySqlClient db = await servers.ClientAsync(source);
        string t = await db.CreateAsync();
        using var screen = new Screen(db, $"SELECT COUNT(*) FROM {t}");
        await screen.ExpectAsync("0");

        // Each write follows the last result at once, so each also waits out the minimum interval.
        List<double> lags = [];
        for (int count = 1; count <= 41; count++)
        {
            long sent = Stopwatch.GetTimestamp();
            await db.ExecuteAsync($"INSERT INTO {Sql.Name(t)} VALUES ({count})");
            await screen.ExpectAsync($"{count}");
            lags.Add(Stopwatch.GetElapsedTime(sent).TotalMilliseconds);
        }

        double median = lags.Order().ElementAt(lags.Count / 2);
        Console.WriteLine($"Median lag on {source}: {median:0.0} ms");
        median.Should().BeLessThan(50);
    }
}
