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
        await server.WarmAsync();
        List<Case> cases = await PlanAsync(server, work, context);

        // A byte that is changed unnoticed can store rows under another run's number, so those cases wait until every audit is over.
        int struck = await RunAsync(server, work, new(cases.Where(next => !work.CanMiss(next.Kind))), context)
            + await RunAsync(server, work, new(cases.Where(next => work.CanMiss(next.Kind))), context);
        context.WriteLine($"{cases.Count} cases, {struck} struck");

        // Runs differ in length by a few bytes, so a fault at the very end can miss.
        struck.Should().BeGreaterThan(FaultPlan.IsLong ? cases.Count * 9 / 10 : cases.Count / 2);
    }

    /// <returns>How many of the faults struck.</returns>
    private static async Task<int> RunAsync(SandboxServer server, Workload work, ConcurrentQueue<Case> cases, TestContext context)
    {
        int struck = 0;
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
                    failures.Enqueue((next, failure.ToString().ReplaceLineEndings(" ")));
                }
            }
        }

        for (int restarts = 0; ; restarts++)
        {
            // Most of a case is waiting.
            await Task.WhenAll(Enumerable.Range(0, FaultPlan.IsLong ? 12 : 3).Select(_ => Task.Run(StrikeAsync)));
            if (failures.IsEmpty || restarts == MostRestarts || !await server.ReviveAsync(context.WriteLine))
                break;
            while (failures.TryDequeue(out var failure))
                cases.Enqueue(failure.Case);
        }

        foreach ((Case failed, string message) in failures)
            context.WriteLine($"{failed}: {message}");
        failures.Take(1).Should().BeEmpty();
        return struck;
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
