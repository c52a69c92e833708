using System.Diagnostics;

namespace Benchmarks;

/// <summary>Runs contenders in turns on the same work, checks that they agree, and prints how they compare.</summary>
/// <param name="title">What the work is.</param>
/// <param name="operations">How many rows or queries one run does.</param>
/// <param name="rounds">How many timed runs each contender gets.</param>
internal sealed class Contest(string title, int operations, int rounds)
{
    private const int WarmUpRounds = 2;

    private readonly List<(string Name, Func<Task<long>> Run, List<Sample> Samples)> _contenders = [];

    /// <summary>Runs, untimed, before each turn.</summary>
    public Func<Task>? Before { get; init; }

    /// <summary>Gives, untimed, the checksum of a turn whose work is to write.</summary>
    public Func<Task<long>>? Verify { get; init; }

    /// <summary>Adds a contender whose run returns the checksum of what it read.</summary>
    public Contest Add(string name, Func<Task<long>> run)
    {
        _contenders.Add((name, run, []));
        return this;
    }

    /// <param name="ratios">Pairs of contenders whose speeds to compare, round by round.</param>
    public async Task RunAsync(params (string Ours, string Peer)[] ratios)
    {
        long? expected = null;
        for (int round = -WarmUpRounds; round < rounds; round++)
        {
            // The order rotates, so that nobody always follows the same neighbour.
            for (int turn = 0; turn < _contenders.Count; turn++)
            {
                (string name, Func<Task<long>> run, List<Sample> samples) = _contenders[(turn + round + WarmUpRounds) % _contenders.Count];
                (Sample sample, long checksum) = await MeasureAsync(run);
                if (checksum != (expected ??= checksum))
                    throw new InvalidDataException($"In '{title}', {name} gave other values than the first contender.");
                if (round >= 0)
                    samples.Add(sample);
            }
        }

        Print(ratios);
    }

    private async Task<(Sample Sample, long Checksum)> MeasureAsync(Func<Task<long>> run)
    {
        await (Before?.Invoke() ?? Task.CompletedTask);
        GC.Collect();
        (long allocated, TimeSpan cpu, long started) = (GC.GetTotalAllocatedBytes(precise: true), Environment.CpuUsage.TotalTime, Stopwatch.GetTimestamp());
        long checksum = await Task.Run(run);
        var sample = new Sample(
            Stopwatch.GetElapsedTime(started).TotalSeconds, (Environment.CpuUsage.TotalTime - cpu).TotalSeconds, GC.GetTotalAllocatedBytes(precise: true) - allocated);
        return (sample, Verify is null ? checksum : await Verify());
    }

    private void Print((string Ours, string Peer)[] ratios)
    {
        Console.WriteLine($"\n### {title}\n\n| Contender | Per second | Client CPU, µs each | Bytes allocated, each |\n| --- | ---: | ---: | ---: |");
        foreach ((string name, _, List<Sample> samples) in _contenders)
        {
            Console.WriteLine($"| {name} | {operations / Median(samples.Select(s => s.Seconds)):N0} "
                + $"| {Median(samples.Select(s => s.CpuSeconds)) * 1e6 / operations:0.00} | {Median(samples.Select(s => (double)s.Bytes)) / operations:N0} |");
        }

        Console.WriteLine();
        foreach ((string ours, string peer) in ratios)
        {
            double[] each = [.. SamplesOf(peer).Zip(SamplesOf(ours), (theirs, mine) => theirs.Seconds / mine.Seconds)];
            Console.WriteLine($"- {ours} against {peer}: **{Median(each):0.00}x** ({each.Min():0.00} to {each.Max():0.00})");
        }
    }

    private List<Sample> SamplesOf(string name) => _contenders.Single(contender => contender.Name == name).Samples;

    private static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
    }

    private sealed record Sample(double Seconds, double CpuSeconds, long Bytes);
}
