namespace Reactive.MySql.Sandbox;

/// <summary>A fault that waits for its byte in a <see cref="FaultProxy"/>. It strikes once.</summary>
public sealed class Fault
{
    private readonly TaskCompletionSource _triggered = new(TaskCreationOptions.RunContinuationsAsynchronously);

    internal Fault(FaultKind kind, long position, byte mask) => (Kind, Position, Mask) = (kind, position, mask);

    /// <summary>Completes when the fault has struck.</summary>
    public Task Triggered => _triggered.Task;

    /// <summary>True from before either end can notice the fault, which is a little before <see cref="Triggered"/> completes.</summary>
    public bool HasStruck { get; internal set; }

    internal FaultKind Kind { get; }

    /// <summary>How many bytes pass in its direction, since the proxy started, before it strikes.</summary>
    internal long Position { get; }

    internal byte Mask { get; }

    internal void MarkTriggered() => _triggered.TrySetResult();
}
