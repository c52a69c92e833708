using System.Collections.Concurrent;
using Reactive.MySql.Sandbox;

namespace Reactive.MySql.Tests.Reliability;

/// <summary>Cuts, freezes and corrupts a workload's link in both directions: at every byte in the long form, otherwise at a seeded few.</summary>
internal static class FaultSweep
{
    private const int QuickOffsets = 3;

    // What leads up to an exchange has sweeps of its own. Seeds in a row visit the bytes in between.
    private const int LeadInStride = 8;
    private const int MostFailures = 200;
    private const int MostRestarts = 50;

    public static async Task RunAsync(SandboxServer server, Workload work, TestContext context)
    {
        await WarmAsync(server);
        var cases = new ConcurrentQueue<Case>(await PlanAsync(server, work, context));
        (int planned, int struck) = (cases.Count, 0);
        ConcurrentQueue<(Case Case, string Message)> failures = [];

        async Task StrikeAsync()
        {
            await using var lane = new FaultLane(server, work);
            while (failures.Count < MostFailures && cases.TryDequeue(out Case next))
            {
                try
                {
                    if (await lane.StrikeAsync(next.Kind, next.Direction, next.Offset, next.Mask))
                        Interlocked.Increment(ref struck);
                }
                catch (Exception failure)
                {
                    failures.Enqueue((next, failure.Message.ReplaceLineEndings(" ")));
                }
            }
        }

        for (int restarts = 0; ; restarts++)
        {
            // Most of a case is waiting.
            await Task.WhenAll(Enumerable.Range(0, FaultPlan.IsLong ? 12 : 3).Select(_ => Task.Run(StrikeAsync)));
            if (failures.IsEmpty || restarts == MostRestarts || await AnswersAsync(server))
                break;

            // Damaged links can bring the server down, which says nothing about the client.
            context.WriteLine($"The server died, and is restarted. Its log ends:\n{string.Join('\n', File.ReadLines(server.LogFile).TakeLast(60))}");
            await server.KillAsync();
            await server.RestartAsync();
            await WarmAsync(server);
            while (failures.TryDequeue(out var failure))
                cases.Enqueue(failure.Case);
        }

        context.WriteLine($"{planned} cases, {struck} struck, {failures.Count} failed");
        foreach ((Case failed, string message) in failures)
            context.WriteLine($"{failed}: {message}");
        failures.Take(1).Should().BeEmpty();

        // Runs differ in length by a few bytes, so a fault at the very end can miss.
        struck.Should().BeGreaterThan(FaultPlan.IsLong ? planned * 9 / 10 : planned / 2);
    }

    /// <summary>Fills the server's password caches, so that all later logins take the same steps.</summary>
    private static async Task WarmAsync(SandboxServer server)
    {
        await using MySqlClient classic = MySqlClient.Create(server.Url), x = MySqlClient.Create(server.XUrl);
        await Task.WhenAll(classic.PingAsync(), x.PingAsync());
    }

    private static async Task<bool> AnswersAsync(SandboxServer server)
    {
        try
        {
            return await server.ExecuteAsync("SELECT 1") == "1";
        }
        catch (SandboxException)
        {
            return false;
        }
    }

    private static async Task<List<Case>> PlanAsync(SandboxServer server, Workload work, TestContext context)
    {
        var random = new Random(FaultPlan.Seed);
        await using var lane = new FaultLane(server, work);
        List<Case> cases = [];
        foreach (FaultDirection direction in Enum.GetValues<FaultDirection>())
        {
            int size = (int)await lane.MeasureAsync(direction);
            context.WriteLine($"{size} bytes {direction}");
            foreach (FaultKind kind in Enum.GetValues<FaultKind>())
            {
                IEnumerable<int> offsets = FaultPlan.IsLong
                    ? Enumerable.Range(0, size).Where(offset => size - offset <= (work.OwnBytes ?? size) || (offset + FaultPlan.Seed) % LeadInStride == 0)
                    : Enumerable.Range(1, QuickOffsets - 1).Select(_ => random.Next(size)).Append(size - 1);
                cases.AddRange(offsets.Select(offset => new Case(kind, direction, offset, (byte)random.Next(1, 256))));
            }
        }

        return cases;
    }

    private sealed record Case(FaultKind Kind, FaultDirection Direction, int Offset, byte Mask);
}
