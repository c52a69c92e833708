using System.Reactive.Disposables;
using Microsoft.Extensions.Logging;
using Reactive.MySql.Connections;

namespace Reactive.MySql.Execution;

/// <summary>
/// Pushes an async sequence to each subscriber. The next item is not pulled until the observer has returned, which is the backpressure.
/// </summary>
internal sealed class StreamObservable<T>(IAsyncEnumerable<T> source, ILogger logger) : IObservable<T>
{
    public IDisposable Subscribe(IObserver<T> observer)
    {
        ArgumentNullException.ThrowIfNull(observer);
        var subscription = new CancellationDisposable();
        _ = RunAsync(observer, subscription.Token);
        return subscription;
    }

    private async Task RunAsync(IObserver<T> observer, CancellationToken unsubscribed)
    {
        Exception? failure = null;
        try
        {
            await PushAsync(observer, unsubscribed).ConfigureAwait(false);
        }
        catch (Exception error)
        {
            failure = error;
        }

        try
        {
            if (failure is not null && !unsubscribed.IsCancellationRequested)
                observer.OnError(failure);
            else if (!unsubscribed.IsCancellationRequested)
                observer.OnCompleted();
            else if (failure is not (null or OperationCanceledException or MySqlException))
                logger.ObserverThrew(failure);
        }
        catch (Exception error)
        {
            logger.ObserverThrew(error);
        }
    }

    private async Task PushAsync(IObserver<T> observer, CancellationToken unsubscribed)
    {
        IAsyncEnumerator<T> items = source.GetAsyncEnumerator(unsubscribed);
        await using (items.ConfigureAwait(false))
        {
            // The query starts inside Subscribe, to keep its place among a session's calls. Items come only after Subscribe
            // has returned, or an operator such as Take would have no subscription to dispose.
            bool hasItem = await items.MoveNextAsync().AsTask().ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
            while (hasItem && !unsubscribed.IsCancellationRequested)
            {
                observer.OnNext(items.Current);
                hasItem = await items.MoveNextAsync().ConfigureAwait(false);
            }
        }
    }
}
