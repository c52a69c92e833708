using CsCheck;
using Reactive.MySql.Tests.Reliability;

namespace Reactive.MySql.Tests;

/// <summary>
/// Makes property tests and fuzzers draw their values from <see cref="FaultPlan.Seed"/>, and more of them in the long form. Being in the
/// tests' own namespace, these overloads take precedence over CsCheck's; <see cref="SeededSamplesTests"/> finds any call that misses them.
/// </summary>
internal static class SeededSamples
{
    private const int DefaultIterations = 100;
    private const int LongFactor = 50;

    public static void Sample<T>(this Gen<T> gen, Action<T> assert, long iter = DefaultIterations, int threads = 1) => Sample(gen, value =>
    {
        assert(value);
        return true;
    }, iter, threads);

    public static void Sample<T1, T2>(this Gen<(T1, T2)> gen, Action<T1, T2> assert, long iter = DefaultIterations, int threads = 1) =>
        Sample(gen, ((T1, T2) values) => assert(values.Item1, values.Item2), iter, threads);

    public static void Sample<T1, T2, T3>(this Gen<(T1, T2, T3)> gen, Action<T1, T2, T3> assert, long iter = DefaultIterations, int threads = 1) =>
        Sample(gen, ((T1, T2, T3) values) => assert(values.Item1, values.Item2, values.Item3), iter, threads);

    public static void Sample<T1, T2, T3, T4>(this Gen<(T1, T2, T3, T4)> gen, Action<T1, T2, T3, T4> assert, long iter = DefaultIterations, int threads = 1) =>
        Sample(gen, ((T1, T2, T3, T4) values) => assert(values.Item1, values.Item2, values.Item3, values.Item4), iter, threads);

    public static void Sample<T1, T2, T3, T4, T5>(this Gen<(T1, T2, T3, T4, T5)> gen, Action<T1, T2, T3, T4, T5> assert, long iter = DefaultIterations, int threads = 1) =>
        Sample(gen, ((T1, T2, T3, T4, T5) values) => assert(values.Item1, values.Item2, values.Item3, values.Item4, values.Item5), iter, threads);

    // Without these, a predicate written as a call would bind to an Action above, and its verdict be dropped.
    public static void Sample<T>(this Gen<T> gen, Func<T, bool> holds, long iter = DefaultIterations, int threads = 1) =>
        Check.Sample(new Seeded<T>(gen), holds, iter: FaultPlan.IsLong ? iter * LongFactor : iter, threads: threads);

    public static void Sample<T1, T2>(this Gen<(T1, T2)> gen, Func<T1, T2, bool> holds, long iter = DefaultIterations, int threads = 1) =>
        Sample(gen, ((T1, T2) values) => holds(values.Item1, values.Item2), iter, threads);

    public static void Sample<T1, T2, T3>(this Gen<(T1, T2, T3)> gen, Func<T1, T2, T3, bool> holds, long iter = DefaultIterations, int threads = 1) =>
        Sample(gen, ((T1, T2, T3) values) => holds(values.Item1, values.Item2, values.Item3), iter, threads);

    public static void Sample<T1, T2, T3, T4>(this Gen<(T1, T2, T3, T4)> gen, Func<T1, T2, T3, T4, bool> holds, long iter = DefaultIterations, int threads = 1) =>
        Sample(gen, ((T1, T2, T3, T4) values) => holds(values.Item1, values.Item2, values.Item3, values.Item4), iter, threads);

    public static void Sample<T1, T2, T3, T4, T5>(this Gen<(T1, T2, T3, T4, T5)> gen, Func<T1, T2, T3, T4, T5, bool> holds, long iter = DefaultIterations, int threads = 1) =>
        Sample(gen, ((T1, T2, T3, T4, T5) values) => holds(values.Item1, values.Item2, values.Item3, values.Item4, values.Item5), iter, threads);

    // CsCheck's own seed decides only the first value. So the seed that it prints with a failure means nothing: FAULT_SEED repeats one.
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
