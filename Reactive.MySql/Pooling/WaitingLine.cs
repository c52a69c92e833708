using Reactive.MySql.Connections;

namespace Reactive.MySql.Pooling;

/// <summary>
/// The callers who wait for a connection, in order. Whoever takes one out of the line completes its wait, so a caller that has left
/// can never be handed a connection. Its owner locks it.
/// </summary>
internal sealed class WaitingLine
{
    private readonly LinkedList<Waiter> _waiters = [];

    public int Count => _waiters.Count;

    public LinkedListNode<Waiter> Join() => _waiters.AddLast(new Waiter());

    /// <summary>Gives the first in line a connection, or null to send it to another host.</summary>
    /// <returns>False if nobody waits.</returns>
    public bool TryServe(Connection? connection) => TakeFirst()?.TrySetResult(connection) == true;

    public void SendAway()
    {
        while (Count > 0)
            TryServe(null);
    }

    public void FailFirst(int count, Exception error)
    {
        for (; count > 0; count--)
            TakeFirst()?.SetException(error);
    }

    /// <summary>Fails one caller, unless it has left the line or <paramref name="reason"/> gives null.</summary>
    public void Dismiss(LinkedListNode<Waiter> place, Func<Exception?> reason)
    {
        if (place.List is null || reason() is not { } error)
            return;
        _waiters.Remove(place);
        place.Value.SetException(error);
    }

    private Waiter? TakeFirst()
    {
        Waiter? first = _waiters.First?.Value;
        if (first is not null)
            _waiters.RemoveFirst();
        return first;
    }

    internal sealed class Waiter() : TaskCompletionSource<Connection?>(TaskCreationOptions.RunContinuationsAsynchronously);
}
