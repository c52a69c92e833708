using System.Diagnostics.CodeAnalysis;
using Reactive.MySql.Connections;

namespace Reactive.MySql.Execution.Sessions;

/// <summary>
/// A session's unfinished calls. It keeps their order when a lost connection hands some of them back. Its owner locks it.
/// </summary>
internal sealed class CallQueue
{
    private Queue<Request>? _waiting;
    private List<Request>? _handedBack;
    private Request? _posting;
    private Request? _newestHandedBack;

    /// <summary>How many are with the connection.</summary>
    public int Posted { get; private set; }

    public bool HasHandedBack => _handedBack is not null || _newestHandedBack is not null;

    public bool HasWaiting => _waiting is { Count: > 0 } || HasHandedBack;

    public void Add(Request request) => (_waiting ??= []).Enqueue(request);

    public bool TryPeek([NotNullWhen(true)] out Request? request)
    {
        request = null;
        return _waiting?.TryPeek(out request) == true;
    }

    public Request Take() => _waiting!.Dequeue();

    public void Post(Request request, Connection connection)
    {
        Posted++;
        _posting = request;
        connection.Post(request);
        _posting = null;
    }

    public void OnFinished(Request request, bool runsAgain)
    {
        Posted--;
        if (runsAgain)
            request.Detach();

        // A connection hands requests back in order, except that a closed one refuses a new request before it has got to the older ones.
        if (runsAgain && request == _posting)
            _newestHandedBack = request;
        else if (runsAgain)
            (_handedBack ??= []).Add(request);
    }

    /// <summary>Puts the requests that were handed back at the front. None may still be posted.</summary>
    public void Requeue()
    {
        if (!HasHandedBack)
            return;
        Request[] newest = _newestHandedBack is null ? [] : [_newestHandedBack];
        _waiting = new Queue<Request>([.. _handedBack ?? [], .. newest, .. _waiting ?? []]);
        (_handedBack, _newestHandedBack) = (null, null);
    }

    public void FailWaiting(Func<Exception> reason)
    {
        while (TryPeek(out _))
            Take().Feed.Complete(reason());
    }
}
