using System.Globalization;

namespace Reactive.MySql.Tests.Reliability;

/// <summary>How hard the fault tests and fuzzers try. FAULTS=all asks for the long form, and FAULT_SEED for other random choices.</summary>
internal static class FaultPlan
{
    public static bool IsLong => Environment.GetEnvironmentVariable("FAULTS") switch
    {
        null or "" => false,
        "all" => true,
        string other => throw new InvalidOperationException($"FAULTS is '{other}'. Set it to 'all' for the long form, or leave it unset."),
    };

    public static int Seed => Environment.GetEnvironmentVariable("FAULT_SEED") switch
    {
        null or "" => 1,
        string text when int.TryParse(text, CultureInfo.InvariantCulture, out int seed) => seed,
        string other => throw new InvalidOperationException($"FAULT_SEED is '{other}'. Set it to a whole number, or leave it unset."),
    };
}
