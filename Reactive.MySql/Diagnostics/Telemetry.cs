using System.Diagnostics;
using System.Diagnostics.Metrics;

namespace Reactive.MySql.Diagnostics;

/// <summary>The driver's activity source and meter.</summary>
internal static class Telemetry
{
    public const string Name = "Reactive.MySql";

    public static readonly ActivitySource Source = new(Name, typeof(Telemetry).Assembly.GetName().Version?.ToString(3));
    public static readonly Meter Meter = new(Name, Source.Version);

    /// <summary>A histogram with the buckets that the database conventions advise.</summary>
    public static Histogram<double> Seconds(string name, string description) => Meter.CreateHistogram(
        name, "s", description, tags: null,
        new InstrumentAdvice<double> { HistogramBucketBoundaries = [0.001, 0.005, 0.01, 0.05, 0.1, 0.5, 1, 5, 10] });
}
