using Reactive.MySql.Connections;

namespace Reactive.MySql.Execution.Sessions;

/// <summary>
/// A session's unfinished calls. It keeps their order when a lost connection hands some of them back. Its owner locks it.
/// </summary>
internal sealed class CallQueue
{
    private Queue<Request> _waiting = [];
    private Queue<Decision>? _answered;
    private List<Request>? _handedBack;
    private int _added;

    /// <summary>How many are with the connection.</summary>
    public int Posted { get; private set; }

    public bool HasHandedBack => _handedBack is not null;

    public bool HasWaiting => _waiting.Count > 0 || HasHandedBack;

    /// <summary>The oldest call that waits to be sent.</summary>
    public Request? First => _waiting.TryPeek(out Request? first) ? first : null;

    public void Add(Request call)
    {
        _added++;
        call.Order = _added;
        _waiting.Enqueue(call);
    }

    public Request Take() => _waiting.Dequeue();

    public Request TakeToPost()
    {
        Posted++;
        return Take();
    }

    public void OnFinished() => Posted--;

    /// <summary>Keeps a call that the connection did not run, until <see cref="Requeue"/>.</summary>
    public void HandBack(Request call)
    {
        call.Detach();
        _handedBack ??= [];
        _handedBack.Add(call);
    }

    /// <summary>Puts the calls that were handed back at the front. None may still be posted.</summary>
    public void Requeue()
    {
        if (_handedBack is null)
            return;

        // A closed connection refuses a new call before it has got round to the older ones. Subtracting allows for overflow.
        _handedBack.Sort(static (first, second) => first.Order - second.Order);
        _waiting = new Queue<Request>([.. _handedBack, .. _waiting]);
        _handedBack = null;
    }

    /// <summary>Settles the outcome of a call that is not in the queue. Null is success.</summary>
    public void Answer(Request call, Exception? error)
    {
        _answered ??= [];
        _answered.Enqueue(Decision.Answer(call, error));
    }

    public Decision? TakeAnswer() => _answered is { Count: > 0 } ? _answered.Dequeue() : null;

    /// <summary>Fails the calls that wait, up to the first that <paramref name="until"/> matches.</summary>
    public void FailWaiting(Func<Exception> reason, Predicate<Request>? until = null)
    {
        while (First is { } call && until?.Invoke(call) != true)
            Answer(Take(), reason());
    }
}
