using System.Diagnostics;

namespace Reactive.MySql.Changes.Live;

/// <summary>A flag that one task waits for. Setting it again changes nothing, which is what merges a burst.</summary>
internal sealed class Signal
{
    private volatile TaskCompletionSource<long> _set = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public Task Task => _set.Task;

    public bool IsSet => _set.Task.IsCompleted;

    public void Set() => _set.TrySetResult(Stopwatch.GetTimestamp());

    /// <summary>Call it before looking at what the flag stands for.</summary>
    /// <returns>When it was first set; null if it was not.</returns>
    public long? Reset()
    {
        TaskCompletionSource<long> present = _set;
        if (!present.Task.IsCompleted)
            return null;
        _set = new(TaskCreationOptions.RunContinuationsAsynchronously);
        Interlocked.MemoryBarrier();
        return present.Task.Result;
    }
}
