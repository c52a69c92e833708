namespace Reactive.MySql.Sandbox.Faults;

/// <summary>Lets callers wait for a condition, which is tested again after each announced change.</summary>
internal sealed class ChangeSignal
{
    private TaskCompletionSource _next = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public void Announce() =>
        Interlocked.Exchange(ref _next, new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously)).SetResult();

    public async Task WaitUntilAsync(Func<bool> condition, CancellationToken cancellationToken)
    {
        while (true)
        {
            Task change = Volatile.Read(ref _next).Task;
            if (condition())
                return;
            await change.WaitAsync(cancellationToken);
        }
    }
}
