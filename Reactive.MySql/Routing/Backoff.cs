namespace Reactive.MySql.Routing;

/// <summary>The pauses between attempts to connect.</summary>
internal static class Backoff
{
    public static readonly TimeSpan First = TimeSpan.FromMilliseconds(50);

    /// <summary>The pause between rounds over several hosts while a caller waits.</summary>
    public static readonly TimeSpan Round = TimeSpan.FromMilliseconds(250);

    /// <summary>
    /// Doubles with each failure up to <paramref name="longest"/>. Up to a quarter is taken off, so that clients do not return in step.
    /// </summary>
    public static TimeSpan After(int failures, TimeSpan longest)
    {
        double pause = Math.Min(
            First.TotalMilliseconds * Math.Pow(2, Math.Max(failures - 1, 0)), Math.Max(longest.TotalMilliseconds, First.TotalMilliseconds));
        return TimeSpan.FromMilliseconds(pause * (1 - (Random.Shared.NextDouble() / 4)));
    }
}
