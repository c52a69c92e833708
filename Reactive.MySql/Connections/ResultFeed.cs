using System.Runtime.ExceptionServices;
using System.Threading.Tasks.Sources;

namespace Reactive.MySql.Connections;

/// <summary>
/// The channel that carries one request's chunks from the actor to its one consumer. Unlike the framework's channels it is
/// bounded in bytes, lets the bound stretch for a nested query, and costs one small object.
/// </summary>
internal sealed class ResultFeed : IValueTaskSource<ResultChunk?>
{
    /// <summary>With this much unread, the actor stops reading the socket until the consumer has taken half.</summary>
    public const int Window = 512 * 1024;

    private ManualResetValueTaskSourceCore<bool> _wake = new() { RunContinuationsAsynchronously = true };
    private ResultChunk? _first;
    private ResultChunk? _last;
    private Exception? _error;
    private Action? _onDrained;
    private bool _isWaiting;
    private bool _isComplete;
    private volatile bool _isAborted;

    public long BufferedBytes { get; private set; }

    public bool IsAborted => _isAborted;

    /// <summary>What it failed with, once it has ended.</summary>
    public Exception? Error => _error;

    /// <summary>The next chunk; null after the last. A failure is thrown after the chunks that came before it.</summary>
    public ValueTask<ResultChunk?> ReadAsync()
    {
        lock (this)
        {
            if (_first is null && !_isComplete)
            {
                _wake.Reset();
                _isWaiting = true;
                return new ValueTask<ResultChunk?>(this, _wake.Version);
            }
        }

        ResultChunk? chunk = Take();
        return chunk is null && _error is not null ? ValueTask.FromException<ResultChunk?>(_error) : new ValueTask<ResultChunk?>(chunk);
    }

    /// <summary>Queues a chunk without waking the consumer, so that one socket read wakes it once.</summary>
    public void Add(ResultChunk chunk)
    {
        lock (this)
        {
            if (!_isComplete)
            {
                _last = _last is null ? _first = chunk : _last.Next = chunk;
                BufferedBytes += chunk.Size;
                return;
            }
        }

        chunk.Rows?.Release();
    }

    public void Wake()
    {
        lock (this)
        {
            if (!_isWaiting || (_first is null && !_isComplete))
                return;
            _isWaiting = false;
        }

        _wake.SetResult(true);
    }

    /// <summary>Whether the window is full. If so, <paramref name="onDrained"/> runs once half of it is free.</summary>
    public bool IsFull(Action onDrained)
    {
        lock (this)
        {
            _onDrained = BufferedBytes >= Window ? onDrained : null;
            return _onDrained is not null;
        }
    }

    public void Complete(Exception? error)
    {
        lock (this)
        {
            if (_isComplete)
                return;
            (_isComplete, _error) = (true, error);
        }

        Wake();
    }

    /// <summary>The caller has all that it wants: it reads what is queued, and the rest of the result counts as abandoned.</summary>
    public void CompleteEarly()
    {
        Complete(null);
        _isAborted = true;
    }

    /// <summary>Drops whatever is unread; the consumer gets <paramref name="reason"/> in its place.</summary>
    /// <returns>Whether the request was still running.</returns>
    public bool Abort(Exception? reason)
    {
        ResultChunk? unread;
        bool wasRunning;
        lock (this)
        {
            // Once nothing is left to drop, the true outcome is worth more to the caller than a late cancellation.
            if (_isComplete && _first is null)
                return false;
            (wasRunning, unread) = (!_isComplete, _first);
            (_isAborted, _isComplete, _error, _first, _last, BufferedBytes) = (true, true, reason, null, null, 0);
        }

        for (; unread is not null; unread = unread.Next)
            unread.Rows?.Release();
        Wake();
        return wasRunning;
    }

    ResultChunk? IValueTaskSource<ResultChunk?>.GetResult(short token)
    {
        _wake.GetResult(token);
        ResultChunk? chunk = Take();
        if (chunk is null && _error is not null)
            ExceptionDispatchInfo.Throw(_error);
        return chunk;
    }

    ValueTaskSourceStatus IValueTaskSource<ResultChunk?>.GetStatus(short token) => _wake.GetStatus(token);

    void IValueTaskSource<ResultChunk?>.OnCompleted(
        Action<object?> continuation, object? state, short token, ValueTaskSourceOnCompletedFlags flags) =>
        _wake.OnCompleted(continuation, state, token, flags);

    private ResultChunk? Take()
    {
        ResultChunk? chunk;
        Action? onDrained = null;
        lock (this)
        {
            chunk = _first;
            if (chunk is not null)
            {
                (_first, chunk.Next) = (chunk.Next, null);
                _last = _first is null ? null : _last;
                BufferedBytes -= chunk.Size;
                if (BufferedBytes <= Window / 2)
                    (onDrained, _onDrained) = (_onDrained, null);
            }
        }

        onDrained?.Invoke();
        return chunk;
    }
}
