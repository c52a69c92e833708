using System.Diagnostics;
using Reactive.MySql.Data;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Data;

[TestClass]
public sealed class BlockingTests
{
    private const int Callers = 200;

    [TestMethod, OnTargets(Target.Binary)]
    public async Task Two_hundred_pool_threads_block_without_starving_a_cold_pool(Target target)
    {
        // With the framework's own remedies off, a starved pool never recovers. So this needs no clock.
        Console.WriteLine(await ChildProcess.RunAsync(
            CallFromPoolThreadsAsync,
            ("URL", await target.UrlAsync("maxPoolSize=20&connectTimeout=60s")),
            ("DOTNET_ThreadPool_DisableStarvationDetection", "1")));
    }

    [TestMethod, OnTargets]
    public async Task Nothing_resumes_on_the_callers_context(Target target)
    {
        string url = await target.UrlAsync();
        var context = new StoppedContext();
        await Task.Factory.StartNew(
            () =>
            {
                SynchronizationContext.SetSynchronizationContext(context);
                using var source = new MySqlDataSource(url);
                using MySqlConnection db = source.OpenConnection();
                using MySqlTransaction transaction = db.BeginTransaction();
                db.Command($"SELECT n FROM {Scratch.Numbers(4)}; SELECT 1").ExecuteReader().Dump().Should().EndWith("| 1");
                db.GetSchema("Engines").Rows.Count.Should().BePositive();
                transaction.CommitAsync().GetAwaiter().GetResult();
            },
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default).WaitAsync(Eventually.Patience);
        context.Posts.Should().Be(0);
    }

    private static async Task CallFromPoolThreadsAsync()
    {
        AppContext.SetSwitch("System.Threading.ThreadPool.Blocking.CooperativeBlocking", false);
        ThreadPool.GetMinThreads(out int before, out _);
        var watch = Stopwatch.StartNew();
        long[] sums = await Task.WhenAll(Enumerable.Range(0, Callers).Select(_ => Task.Run(() => Enumerable.Range(0, 10).Sum(i =>
        {
            using var db = new MySqlConnection(Environment.GetEnvironmentVariable("URL"));
            db.Open();
            return (long)db.Scalar("SELECT CAST(@i AS SIGNED)", ("i", i));
        }))));

        Console.WriteLine($"{Callers} callers took {watch.ElapsedMilliseconds} ms.");
        ThreadPool.GetMinThreads(out int after, out _);
        sums.Should().OnlyContain(sum => sum == 45);
        after.Should().Be(before);
    }

    /// <summary>As a UI thread's context is while that thread blocks: what is posted never runs.</summary>
    private sealed class StoppedContext : SynchronizationContext
    {
        public int Posts { get; private set; }

        public override void Post(SendOrPostCallback d, object state) => Posts++;
    }
}
