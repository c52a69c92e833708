using System.Diagnostics;
using System.Diagnostics.Metrics;
using Reactive.MySql.Diagnostics;

namespace Reactive.MySql.Changes.Live;

/// <summary>The instruments of live queries, over all the clients of a process.</summary>
internal static class WatchMetrics
{
    private static readonly long[] Counts = new long[Enum.GetValues<WatchPlan>().Length];

    private static readonly Counter<long> WholeRuns = Telemetry.Meter.CreateCounter<long>(
        "reactive_mysql.watch.whole_runs", "{run}", "How often a live query was run whole, its first run included.");

    private static readonly Histogram<double> Lag = Telemetry.Seconds(
        "reactive_mysql.watch.lag", "The time from a commit's arrival in the log to the live results that show it.");

    static WatchMetrics() => Telemetry.Meter.CreateObservableUpDownCounter(
        "reactive_mysql.watch.count",
        () => Enum.GetValues<WatchPlan>().Select(
            plan => new Measurement<long>(Volatile.Read(ref Counts[(int)plan]), new KeyValuePair<string, object?>("plan", $"{plan}"))),
        "{watch}", "The running live queries. Equal ones count once.");

    public static void CountWholeRun() => WholeRuns.Add(1);

    public static void RecordLag(long since) => Lag.Record(Stopwatch.GetElapsedTime(since).TotalSeconds);

    public static void Move(WatchPlan? from, WatchPlan? to)
    {
        if (from is { } old && from != to)
            Interlocked.Decrement(ref Counts[(int)old]);
        if (to is { } now && from != to)
            Interlocked.Increment(ref Counts[(int)now]);
    }
}
