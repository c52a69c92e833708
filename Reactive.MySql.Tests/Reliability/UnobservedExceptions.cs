using System.Collections.Concurrent;

namespace Reactive.MySql.Tests.Reliability;

/// <summary>Collects the task exceptions that nobody observed while it was alive.</summary>
internal sealed class UnobservedExceptions : IDisposable
{
    private readonly ConcurrentQueue<Exception> _seen = [];

    public UnobservedExceptions()
    {
        Collect();
        TaskScheduler.UnobservedTaskException += OnUnobserved;
    }

    public void ShouldBeNone()
    {
        Collect();
        _seen.Select(error => error.ToString()).Should().BeEmpty();
    }

    public void Dispose() => TaskScheduler.UnobservedTaskException -= OnUnobserved;

    private static void Collect()
    {
        GC.Collect();
        GC.WaitForPendingFinalizers();
    }

    private void OnUnobserved(object sender, UnobservedTaskExceptionEventArgs args) => _seen.Enqueue(args.Exception);
}
