using System.Runtime.CompilerServices;

namespace Reactive.MySql.Connections;

/// <summary>
/// Awaiting it resumes on the thread pool after the work that is queued there now. Unlike Task.Yield, it ignores any
/// SynchronizationContext.
/// </summary>
internal readonly struct BackOfTheQueue : ICriticalNotifyCompletion
{
    public bool IsCompleted => false;

    public BackOfTheQueue GetAwaiter() => this;

    public void GetResult()
    {
    }

    public void OnCompleted(Action continuation) =>
        ThreadPool.QueueUserWorkItem(static resume => resume(), continuation, preferLocal: false);

    public void UnsafeOnCompleted(Action continuation) =>
        ThreadPool.UnsafeQueueUserWorkItem(static resume => resume(), continuation, preferLocal: false);
}
