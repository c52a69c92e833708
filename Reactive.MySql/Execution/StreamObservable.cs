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
            Exception? thrown = await PushAsync(observer, unsubscribed).ConfigureAwait(false);
            if (thrown is not null)
            {
                logger.ObserverThrew(thrown);
                return;
            }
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
        }
        catch (Exception error) when (error == failure)
        {
            // This is what Rx does for a subscriber that has no error handler.
            logger.ErrorWasNotHandled(error);
        }
        catch (Exception error)
        {
            logger.ObserverThrew(error);
        }
    }

    /// <returns>What the observer threw, which is no failure of the source and so is not passed to it as one.</returns>
    private async Task<Exception?> PushAsync(IObserver<T> observer, CancellationToken unsubscribed)
    {
        IAsyncEnumerator<T> items = source.GetAsyncEnumerator(unsubscribed);
        await using (items.ConfigureAwait(false))
        {
            // The query starts inside Subscribe, to keep its place among a session's calls. Items come only after Subscribe
            // has returned, or an operator such as Take would have no subscription to dispose.
            bool hasItem = await items.MoveNextAsync().AsTask().ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
            while (hasItem && !unsubscribed.IsCancellationRequested)
            {
                T item = items.Current;
                try
                {
                    observer.OnNext(item);
                }
                catch (Exception error)
                {
                    return error;
                }

                hasItem = await items.MoveNextAsync().ConfigureAwait(false);
            }
        }

        return null;
    }
}
