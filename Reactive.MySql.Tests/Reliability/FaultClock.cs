using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Reliability;

/// <summary>
/// A client's fake clock, which leaps only once a fault has stalled the link. So a freeze costs no real timeout, a slow machine
/// causes none, and the timeouts that a call needed can be counted.
/// </summary>
internal sealed class FaultClock
{
    /// <summary>Every timeout of the client.</summary>
    public static readonly TimeSpan Timeout = TimeSpan.FromMinutes(10);

    /// <summary>The real time between two moves.</summary>
    public static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(10);

    // A leap in one piece would hide a timer that looks too seldom.
    private const int SlicesOfALeap = 100;

    // The first pause of the client's back-off.
    private static readonly TimeSpan Step = TimeSpan.FromMilliseconds(50);

    public TestClock Time { get; } = new();

    /// <summary>How many timeouts passed during the last task that had a stall to wait for.</summary>
    public int Leaps { get; private set; }

    /// <summary>Moves the clock until the task ends. After <paramref name="stall"/>, a timeout passes each time a growing grace runs out.</summary>
    /// <returns>The task's error.</returns>
    public async Task<Exception> DriveAsync(Task task, Fault stall = null, TimeSpan grace = default)
    {
        Leaps = stall is null ? Leaps : 0;

        // Counted in ticks, so that time in which this process did not run is not held against the client.
        for (TimeSpan waited = default, stalled = default; await Task.WhenAny(task, Task.Delay(Tick)) != task; waited += Tick)
        {
            if (waited > Eventually.Patience)
                Assert.Fail("It hangs.");
            if (stall is { HasStruck: true } && (stalled += Tick) >= grace)
            {
                Leap();
                (stalled, grace) = (default, grace + (Leaps * 3 * Tick));
            }
            else
            {
                Time.Advance(Step);
            }
        }

        return task.IsCanceled ? new TaskCanceledException(task) : task.Exception?.InnerException;
    }

    private void Leap()
    {
        Leaps++;
        for (int i = 0; i < SlicesOfALeap; i++)
            Time.Advance(Timeout / SlicesOfALeap);
    }
}
