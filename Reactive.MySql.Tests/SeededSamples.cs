using CsCheck;
using Reactive.MySql.Tests.Reliability;

namespace Reactive.MySql.Tests;

/// <summary>
/// Makes property tests draw the same values on each run; the long form of the fault tests draws new ones. Being in the tests'
/// own namespace, these overloads take precedence over CsCheck's.
/// </summary>
internal static class SeededSamples
{
    public static void Sample<T>(this Gen<T> gen, Action<T> assert, long iter = -1, int threads = 1) =>
        Check.Sample(FaultPlan.IsLong ? gen : new Seeded<T>(gen), assert, iter: iter, threads: threads);

    public static void Sample<T1, T2>(this Gen<(T1, T2)> gen, Action<T1, T2> assert, long iter = -1, int threads = 1) =>
        Sample(gen, ((T1, T2) values) => assert(values.Item1, values.Item2), iter, threads);

    public static void Sample<T1, T2, T3>(this Gen<(T1, T2, T3)> gen, Action<T1, T2, T3> assert, long iter = -1, int threads = 1) =>
        Sample(gen, ((T1, T2, T3) values) => assert(values.Item1, values.Item2, values.Item3), iter, threads);

    // Without these, a predicate written as a call would bind to an Action above, and its verdict be dropped.
    public static void Sample<T>(this Gen<T> gen, Func<T, bool> holds, long iter = -1, int threads = 1) =>
        Check.Sample(FaultPlan.IsLong ? gen : new Seeded<T>(gen), holds, iter: iter, threads: threads);

    public static void Sample<T1, T2>(this Gen<(T1, T2)> gen, Func<T1, T2, bool> holds, long iter = -1, int threads = 1) =>
        Sample(gen, ((T1, T2) values) => holds(values.Item1, values.Item2), iter, threads);

    public static void Sample<T1, T2, T3>(this Gen<(T1, T2, T3)> gen, Func<T1, T2, T3, bool> holds, long iter = -1, int threads = 1) =>
        Sample(gen, ((T1, T2, T3) values) => holds(values.Item1, values.Item2, values.Item3), iter, threads);

    private sealed class Seeded<T>(Gen<T> inner) : Gen<T>
    {
        private readonly PCG _random = new(0, (ulong)FaultPlan.Seed);

        public override T Generate(PCG pcg, Size min, out Size size)
        {
            lock (_random)
                return inner.Generate(_random, min, out size);
        }
    }
}
