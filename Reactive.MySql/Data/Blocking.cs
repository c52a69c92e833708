namespace Reactive.MySql.Data;

/// <summary>Waits for the driver's asynchronous work on behalf of ADO.NET's blocking methods.</summary>
/// <remarks>
/// Pool threads complete that work, so callers that block them could take them all, and the pool adds threads only slowly.
/// Each pool thread that blocks here therefore raises the pool's minimum by one until it goes on.
/// </remarks>
internal static class Blocking
{
    private static readonly Lock Gate = new();
    private static int _blocked;
    private static int _applicationMinimum;
    private static int _minimumSet = -1;

    public static T Wait<T>(ValueTask<T> work) => work.IsCompleted ? work.GetAwaiter().GetResult() : Wait(work.AsTask());

    public static void Wait(ValueTask work) => Wait(work.AsTask());

    public static T Wait<T>(Task<T> work)
    {
        Wait((Task)work);
        return work.Result;
    }

    public static void Wait(Task work)
    {
        bool takesPoolThread = !work.IsCompleted && Thread.CurrentThread.IsThreadPoolThread;
        if (takesPoolThread)
            Compensate(+1);
        try
        {
            work.GetAwaiter().GetResult();
        }
        finally
        {
            if (takesPoolThread)
                Compensate(-1);
        }
    }

    private static void Compensate(int change)
    {
        lock (Gate)
        {
            // A minimum that is not the one set here is the application's, which is what to return to.
            ThreadPool.GetMinThreads(out int minimum, out int ioMinimum);
            if (minimum != _minimumSet)
                _applicationMinimum = minimum;
            _blocked += change;
            _minimumSet = ThreadPool.SetMinThreads(_applicationMinimum + _blocked, ioMinimum) ? _applicationMinimum + _blocked : minimum;
        }
    }
}
