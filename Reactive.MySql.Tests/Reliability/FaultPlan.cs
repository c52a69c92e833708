namespace Reactive.MySql.Tests.Reliability;

/// <summary>How hard the fault tests try. FAULTS=all asks for the long form, and FAULT_SEED for other random choices.</summary>
internal static class FaultPlan
{
    public static bool IsLong { get; } = Environment.GetEnvironmentVariable("FAULTS") == "all";

    public static int Seed { get; } = int.TryParse(Environment.GetEnvironmentVariable("FAULT_SEED"), out int seed) ? seed : 1;

    /// <summary>Every offset below <paramref name="size"/> in the long form; otherwise the last and a few seeded ones.</summary>
    public static IEnumerable<long> Offsets(long size, Random random, int quickCount) => IsLong
        ? Enumerable.Range(0, (int)size).Select(offset => (long)offset)
        : [.. Enumerable.Range(1, quickCount - 1).Select(_ => random.NextInt64(size)), size - 1];
}
