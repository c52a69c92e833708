using System.Diagnostics;
using System.Threading.Channels;
using Reactive.MySql;

namespace Benchmarks;

/// <summary>Times a live query from the sending of a write to the result that shows it.</summary>
internal static class WatchSuite
{
    private const int Writes = 200;

    public static async Task RunAsync(Bench bench)
    {
        await using var db = MySqlClient.Create(bench.Options(tls: true));
        await db.ExecuteAsync($"CREATE TABLE watched (id INT AUTO_INCREMENT PRIMARY KEY)");
        var counts = Channel.CreateUnbounded<long>();
        using IDisposable watch = db.Watch<long>($"SELECT COUNT(*) FROM watched")
            .Subscribe(rows => counts.Writer.TryWrite(rows[0]), error => counts.Writer.Complete(error));
        long expected = await counts.Reader.ReadAsync();

        Console.WriteLine("\n### From a write to its Watch result, TLS\n\n| Writes | Median, ms | 95% under, ms |\n| --- | ---: | ---: |");
        foreach ((string name, TimeSpan pause) in new[] { ("Back to back", TimeSpan.Zero), ("After a quiet spell", 2 * new WatchOptions().MinInterval) })
        {
            List<double> lags = [];
            while (lags.Count < Writes)
            {
                await Task.Delay(pause);
                long sent = Stopwatch.GetTimestamp();
                await db.ExecuteAsync($"INSERT INTO watched VALUES ()");
                if (await counts.Reader.ReadAsync() != ++expected)
                    throw new InvalidDataException("The live query gave a wrong count.");
                lags.Add(Stopwatch.GetElapsedTime(sent).TotalMilliseconds);
            }

            lags.Sort();
            Console.WriteLine($"| {name} | {lags[Writes / 2]:0.0} | {lags[Writes * 95 / 100]:0.0} |");
        }
    }
}
