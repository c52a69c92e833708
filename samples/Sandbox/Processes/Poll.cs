namespace Reactive.MySql.Sandbox.Processes;

/// <summary>Waits for a change in another process, which has no way to tell us.</summary>
internal static class Poll
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    public static async Task UntilAsync(
        Func<CancellationToken, Task<bool>> condition, Func<string> describeFailure, CancellationToken cancellationToken)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        deadline.CancelAfter(Patience);
        try
        {
            while (!await condition(deadline.Token))
                await Task.Delay(25, deadline.Token);
        }
        catch (OperationCanceledException) when (!cancellationToken.IsCancellationRequested)
        {
            throw new SandboxException($"Gave up after {Patience.TotalSeconds} s. {describeFailure()}");
        }
    }
}
