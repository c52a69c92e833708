using System.Reactive.Linq;
using System.Reactive.Threading.Tasks;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Behaviour;

[TestClass]
public sealed class Rule02BackpressureTests
{
    private const long LargestBacklog = 32 * 1024 * 1024;

    [TestMethod, OnTargets(Except = [Target.Text, Target.MariaDb, Target.MariaDbText])]
    public async Task Five_hundred_megabytes_pass_a_stalled_consumer_under_a_128_MiB_heap_limit(Target target)
    {
        // Compressed, the whole result would fit the socket buffers and the server would never block.
        string url = await target.UrlAsync(target == Target.X ? "xdevapi.compression=DISABLED" : "");

        string output = await ChildProcess.RunAsync(StreamHalfAGigabyteAsync, ("DOTNET_GCHeapHardLimit", "0x8000000"), ("URL", url));

        output.Should().Be("limit 134217728, enumerated 500000000, observed 500000000");
    }

    [TestMethod, OnTargets]
    public async Task A_stalled_consumer_stops_the_socket_read(Target target)
    {
        await using var proxy = await target.ProxyAsync();
        await using var db = target.ClientThrough(proxy);
        await using var rows = db.Query(Scratch.Endless()).GetAsyncEnumerator();

        await rows.MoveNextAsync();
        long stalledAt = await StallAsync(proxy);

        stalledAt.Should().BeLessThan(LargestBacklog);
        while (proxy.BytesToClient < stalledAt + 1_000_000)
            (await rows.MoveNextAsync()).Should().BeTrue();
    }

    [TestMethod, OnTargets]
    public async Task A_blocked_observer_stops_the_socket_read_and_no_other_query(Target target)
    {
        await using var proxy = await target.ProxyAsync();
        await using var db = target.ClientThrough(proxy);
        var (blocked, release) = (new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously), new TaskCompletionSource());

        Task done = db.Observe(Scratch.Endless()).Take(1).Do(_ =>
        {
            blocked.SetResult();
            release.Task.Wait();
        }).ToTask();
        await blocked.Task;

        (await StallAsync(proxy)).Should().BeLessThan(LargestBacklog);
        (await db.ScalarAsync<int>($"SELECT 7")).Should().Be(7);
        release.SetResult();
        await done;
    }

    private static async Task StreamHalfAGigabyteAsync()
    {
        await using var db = MySqlClient.Create(Environment.GetEnvironmentVariable("URL"));
        Sql sql = $"SELECT REPEAT('x', 5000) AS stalled_consumer FROM {Scratch.Numbers(5)}";
        long enumerated = 0, observed = 0;
        await foreach (Row row in db.Query(sql))
        {
            if (enumerated == 0)
                await UntilServerIsBlockedAsync(db);
            enumerated += row.Get<string>(0).Length;
        }

        await db.Observe<string>(sql).ForEachAsync(text =>
        {
            if (observed == 0)
                UntilServerIsBlockedAsync(db).Wait();
            observed += text.Length;
        });
        Console.WriteLine($"limit {GC.GetGCMemoryInfo().TotalAvailableMemoryBytes}, enumerated {enumerated}, observed {observed}");
    }

    // Unchecked, the server would send the whole result in less time than this.
    private static Task UntilServerIsBlockedAsync(MySqlClient db) =>
        Eventually.TrueAsync(async () => await db.CountRunningAsync("stalled_consumer", forSeconds: 3) > 0);

    /// <summary>Waits until no more bytes reach the client, and returns how many did.</summary>
    private static async Task<long> StallAsync(FaultProxy proxy)
    {
        (long last, int unchanged) = (-1, 0);
        await Eventually.TrueAsync(() =>
        {
            unchanged = proxy.BytesToClient == last ? unchanged + 1 : 0;
            last = proxy.BytesToClient;
            return unchanged == 30 || last > LargestBacklog;
        });
        return last;
    }
}
