namespace Reactive.MySql.Connections;

/// <summary>Work that nobody awaits.</summary>
internal static class Background
{
    /// <summary>Starts long-lived work without the caller's <see cref="AsyncLocal{T}"/> values, which it would keep alive.</summary>
    public static void Run(Func<Task> work) => ThreadPool.UnsafeQueueUserWorkItem(static work => work().Forget(), work, preferLocal: false);

    /// <summary>Marks a failure as seen, where it has been dealt with in another way or no longer matters.</summary>
    public static void Forget(this Task task) => task.ContinueWith(
        static failed => failed.Exception, CancellationToken.None,
        TaskContinuationOptions.OnlyOnFaulted | TaskContinuationOptions.ExecuteSynchronously, TaskScheduler.Default);
}
