using System.Diagnostics;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Reliability;

/// <summary>Writers and readers under steady faults: ten minutes in the long form, a few seconds otherwise. A process of its own gives it a heap of its own.</summary>
[TestClass, DoNotParallelize]
public sealed class SoakTests(TestContext context)
{
    // TLS turns a changed byte into an error. A timeout that a slow machine causes is only one more fault.
    private const string Options = "maxPoolSize=4&sslMode=Required&socketTimeout=1000&connectTimeout=5000";
    private const int FewestFaults = 12;

    [TestMethod]
    public async Task Memory_stays_flat_and_the_ledger_is_exact() => context.WriteLine(await ChildProcess.RunAsync(SoakAsync));

    private static async Task SoakAsync()
    {
        TimeSpan duration = TimeSpan.FromSeconds(FaultPlan.IsLong ? 600 : 5);
        using var unobserved = new UnobservedExceptions();
        await using var server = await SandboxServer.StartMySqlAsync();
        await using var direct = MySqlClient.Create(server.Url);
        Sql table = await direct.TableAsync("id INT PRIMARY KEY AUTO_INCREMENT, n INT NOT NULL");
        await using FaultProxy classic = FaultProxy.Start(server.Port), x = FaultProxy.Start(server.XPort);
        await using MySqlClient first = Target.Binary.ClientThrough(classic, Options), second = Target.X.ClientThrough(x, Options);

        // The ledger is allocated at once, so that it does not count as growth.
        var ledger = new Outcome[20_000_000];
        var running = Stopwatch.StartNew();
        (int written, bool isOver) = (0, false);
        Task[] workers = [.. Enumerable.Range(0, 8).Select(worker => Task.Run(async () =>
        {
            while (!Volatile.Read(ref isOver))
            {
                int n = Interlocked.Increment(ref written);
                ledger[n] = await WriteAndReadAsync(worker % 2 == 0 ? first : second, table, n);
            }
        }))];

        var random = new Random(FaultPlan.Seed);
        (int faults, List<long> heap) = (0, []);
        try
        {
            for (Task failed = Task.WhenAny(workers); !failed.IsCompleted && (heap.Count < 10 || faults < FewestFaults); faults++)
            {
                await KeepAliveUntilAsync(Task.WhenAny(StrikeAsync(random.Next(2) == 0 ? classic : x, faults, random), failed).Unwrap());
                while (heap.Count < 10 && running.Elapsed >= duration * (heap.Count + 1) / 10)
                    heap.Add(GC.GetTotalMemory(forceFullCollection: true));
            }
        }
        finally
        {
            Volatile.Write(ref isOver, true);
        }

        await Task.WhenAll(workers).WaitAsync(Eventually.Patience);
        await server.ReviveAsync(Console.WriteLine);
        int[] stored = new int[written + 1];
        await foreach (int n in direct.Query<int>($"SELECT n FROM {table}"))
            stored[n]++;

        Console.WriteLine($"{written} writes, {faults} faults, {ledger.Count(outcome => outcome == Outcome.Unknown)} unknown; heap {string.Join(", ", heap.Select(bytes => bytes >> 10))} KiB");
        Enumerable.Range(1, written).Where(n => (ledger[n], stored[n]) is not ((Outcome.Acknowledged, 1) or (Outcome.Failed, 0) or (Outcome.Unknown, 0 or 1))).Should().BeEmpty();
        ledger.Should().Contain(Outcome.Acknowledged);
        heap[^1].Should().BeLessThan(heap[heap.Count / 3] + (8 << 20));
        unobserved.ShouldBeNone();

        // No fault strikes while the server is down. Its commits outlive its process, so the ledger holds across a restart.
        async Task KeepAliveUntilAsync(Task strike)
        {
            for (int seconds = 0; await Task.WhenAny(strike, Task.Delay(1000)) != strike; seconds++)
            {
                seconds.Should().BeLessThan((int)Eventually.Patience.TotalSeconds, "the writers must go on");
                await server.ReviveAsync(Console.WriteLine);
            }

            await strike;
        }
    }

    private static async Task StrikeAsync(FaultProxy proxy, int number, Random random)
    {
        (FaultDirection direction, int offset) = (random.Next(2) == 0 ? FaultDirection.ToClient : FaultDirection.ToServer, random.Next(30_000));
        if (number % 50 != FewestFaults / 2)
        {
            await (number % 3 == 0 ? proxy.CorruptAt(direction, offset) : proxy.CutAfter(direction, offset)).Triggered;
            return;
        }

        // Some freezes outlast socketTimeout, and what they held back then reaches the server late.
        var length = TimeSpan.FromMilliseconds(random.Next(2000));
        await proxy.FreezeAfter(direction, offset).Triggered;
        await Task.Delay(length);
        proxy.Thaw();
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
