using System.Reactive.Disposables;
using System.Threading.Channels;
using Microsoft.Extensions.Logging;
using Reactive.MySql.Connections;

namespace Reactive.MySql.Routing;

/// <summary>
/// A current value and its changes. A new subscriber gets the current value at once and each later one in order, from a queue
/// of its own, so that a slow or throwing subscriber holds up nobody else.
/// </summary>
internal sealed class StateFeed<T>(T initial, ILogger logger) : IObservable<T>
{
    private readonly Lock _gate = new();
    private readonly List<ChannelWriter<T>> _subscribers = [];
    private bool _isComplete;

    public T Current { get; private set; } = initial;

    /// <summary>Publishes what <paramref name="next"/> makes of the current value, unless that is null.</summary>
    public void Update(Func<T, T?> next, bool isLast = false)
    {
        lock (_gate)
        {
            if (_isComplete || next(Current) is not { } value)
                return;
            (Current, _isComplete) = (value, isLast);
            foreach (ChannelWriter<T> subscriber in _subscribers)
            {
                subscriber.TryWrite(value);
                if (isLast)
                    subscriber.TryComplete();
            }
        }
    }

    public IDisposable Subscribe(IObserver<T> observer)
    {
        ArgumentNullException.ThrowIfNull(observer);
        var queue = Channel.CreateUnbounded<T>(new() { SingleReader = true });
        lock (_gate)
        {
            queue.Writer.TryWrite(Current);
            _subscribers.Add(queue.Writer);
            if (_isComplete)
                queue.Writer.Complete();
        }

        var subscription = new BooleanDisposable();
        _ = DeliverAsync(queue, observer, subscription);
        return Disposable.Create(() =>
        {
            subscription.Dispose();
            queue.Writer.TryComplete();
        });
    }

    private async Task DeliverAsync(Channel<T> queue, IObserver<T> observer, BooleanDisposable subscription)
    {
        try
        {
            await foreach (T value in queue.Reader.ReadAllAsync().ConfigureAwait(false))
            {
                if (!subscription.IsDisposed)
                    observer.OnNext(value);
            }

            if (!subscription.IsDisposed)
                observer.OnCompleted();
        }
        catch (Exception error)
        {
            logger.ObserverThrew(error);
        }

        lock (_gate)
            _subscribers.Remove(queue.Writer);
    }
}
