using System.Diagnostics;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Reliability;

/// <summary>Writers and readers under steady faults: ten minutes in the long form, a few seconds otherwise. It measures the heap, so it runs alone.</summary>
[TestClass, DoNotParallelize]
public sealed class SoakTests(TestContext context)
{
    [TestMethod]
    public async Task Memory_stays_flat_and_the_ledger_is_exact()
    {
        TimeSpan duration = TimeSpan.FromSeconds(FaultPlan.IsLong ? 600 : 5);
        using var unobserved = new UnobservedExceptions();
        await using var direct = await Target.Binary.ClientAsync();
        Sql table = await direct.TableAsync("id INT PRIMARY KEY AUTO_INCREMENT, n INT NOT NULL");
        await using FaultProxy classic = await Target.Binary.ProxyAsync(), x = await Target.X.ProxyAsync();
        await using MySqlClient first = Target.Binary.ClientThrough(classic, "maxPoolSize=4"), second = Target.X.ClientThrough(x, "maxPoolSize=4");

        // The ledger is allocated at once, so that it does not count as growth.
        var ledger = new Outcome[20_000_000];
        var running = Stopwatch.StartNew();
        int written = 0;
        Task[] workers = [.. Enumerable.Range(0, 8).Select(worker => Task.Run(async () =>
        {
            while (running.Elapsed < duration)
            {
                int n = Interlocked.Increment(ref written);
                ledger[n] = await WriteAndReadAsync(worker % 2 == 0 ? first : second, table, n);
            }
        }))];

        var random = new Random(FaultPlan.Seed);
        (int cuts, List<long> heap) = (0, []);
        while (running.Elapsed < duration)
        {
            FaultProxy proxy = ++cuts % 2 == 0 ? classic : x;
            Fault cut = proxy.CutAfter(random.Next(2) == 0 ? FaultDirection.ToClient : FaultDirection.ToServer, random.Next(30_000));
            await Task.WhenAny(cut.Triggered, Task.WhenAll(workers));
            if (running.Elapsed >= duration * (heap.Count + 1) / 10)
                heap.Add(GC.GetTotalMemory(forceFullCollection: true));
        }

        await Task.WhenAll(workers);
        int[] stored = new int[written + 1];
        await foreach (int n in direct.Query<int>($"SELECT n FROM {table}"))
            stored[n]++;

        context.WriteLine($"{written} writes, {cuts} cuts, {ledger.Count(outcome => outcome == Outcome.Unknown)} unknown; heap {string.Join(", ", heap.Select(bytes => bytes >> 20))} MiB");
        Enumerable.Range(1, written).Where(n => (ledger[n], stored[n]) is not ((Outcome.Acknowledged, 1) or (Outcome.Failed, 0) or (Outcome.Unknown, 0 or 1))).Should().BeEmpty();
        ledger.Should().Contain(Outcome.Acknowledged);
        heap[^1].Should().BeLessThan(heap[heap.Count / 3] + (16 << 20));
        unobserved.ShouldBeNone();
    }

    private static async Task<Outcome> WriteAndReadAsync(MySqlClient db, Sql table, int n)
    {
        Outcome outcome = Outcome.Failed;
        try
        {
            if (n % 2 == 0)
            {
                await db.ExecuteAsync($"INSERT INTO {table} (n) VALUES ({n})");
                outcome = Outcome.Acknowledged;
            }
            else
            {
                await using var session = await db.OpenSessionAsync();
                await using var transaction = await session.BeginTransactionAsync();
                await session.ExecuteAsync($"INSERT INTO {table} (n) VALUES ({n})");
                await transaction.CommitAsync();
                outcome = Outcome.Acknowledged;
            }

            (await db.Query<int>($"SELECT {n} FROM {Scratch.Numbers(1)}").ToListAsync()).Should().Equal(Enumerable.Repeat(n, 10));
        }
        catch (MySqlException error)
        {
            outcome = error is MySqlOutcomeUnknownException ? Outcome.Unknown : outcome;
        }

        return outcome;
    }

    private enum Outcome : byte
    {
        None,
        Acknowledged,
        Failed,
        Unknown,
    }
}
