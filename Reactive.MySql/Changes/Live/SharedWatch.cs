using System.Diagnostics.CodeAnalysis;
using System.Runtime.ExceptionServices;
using Microsoft.Extensions.Logging;
using Reactive.MySql.Changes.Live.Rounds;
using Reactive.MySql.Changes.Live.Views;
using Reactive.MySql.Connections;

namespace Reactive.MySql.Changes.Live;

/// <summary>A moment of one hub. A result of this moment has every commit that had been confirmed before it.</summary>
/// <param name="Number">Its place in the order of moments.</param>
/// <param name="Timestamp">Its time, by the client's clock.</param>
internal readonly record struct Moment(long Number, long Timestamp);

/// <summary>The results of a watch's queries in one committed state.</summary>
internal sealed record SharedResult(ResultRows[] Parts, Moment Moment, WatchReport Report);

/// <summary>The latest result of a watch, for all its subscribers. None of them runs on the thread that publishes.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The source has no timer or handle, and Stop may race with the end of the work.")]
internal sealed partial class SharedWatch
{
    private readonly Lock _gate = new();
    private readonly CancellationTokenSource _stop = new();
    private readonly TaskCompletionSource _stopped = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Refresher _refresher;
    private TaskCompletionSource _published = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private SharedResult? _latest;
    private Exception? _failure;

    public SharedWatch(WatchHub hub, WatchRequest request)
    {
        Request = request;
        _refresher = new Refresher(hub, this);
        Background.Run(() => RunAsync(hub));
    }

    public WatchRequest Request { get; }

    /// <summary>The hub counts these under its lock.</summary>
    public (int All, int Explaining) Subscribers { get; set; }

    public bool IsExplained => Subscribers.Explaining > 0;

    public bool HasResult => _latest is not null;

    /// <summary>Set while a subscriber waits. A query that runs whole does not run for nobody.</summary>
    public Signal Demand { get; } = new();

    public Task Stopped => _stopped.Task;

    public void OnJoined() => _refresher.AskForFreshResult();

    public void Stop() => _stop.Cancel();

    /// <summary>Waits for a result of a later moment.</summary>
    /// <returns>Null once the client has been disposed.</returns>
    public async ValueTask<SharedResult?> NextAsync(Moment seen, CancellationToken cancellationToken)
    {
        while (true)
        {
            cancellationToken.ThrowIfCancellationRequested();
            Task published;
            lock (_gate)
            {
                if (_failure is not null)
                    ExceptionDispatchInfo.Throw(_failure);
                if (Stopped.IsCompleted)
                    return null;
                if (_latest?.Moment.Number > seen.Number)
                    return _latest;
                published = _published.Task;
                Demand.Set();
            }

            await published.WaitAsync(cancellationToken).ConfigureAwait(false);
        }
    }

    /// <param name="parts">The result of each query.</param>
    /// <param name="moment">When they were read.</param>
    /// <param name="report">How.</param>
    /// <param name="author">The member that made them, if one did. Once it has ended, a new load may have overtaken it.</param>
    public void Publish(ResultRows[] parts, Moment moment, WatchReport report, Member? author)
    {
        lock (_gate)
        {
            if (author is { HasEnded: true } || Stopped.IsCompleted)
                return;
            WatchMetrics.Move(_latest?.Report.Plan, report.Plan);
            _latest = new SharedResult(parts, moment, report);
            Demand.Reset();
            Wake();
        }
    }

    /// <summary>Says that the latest result still held at a later moment.</summary>
    public void Confirm(Moment moment, Member? author)
    {
        lock (_gate)
        {
            if (_latest is { } latest && latest.Moment.Number < moment.Number)
                Publish(latest.Parts, moment, latest.Report, author);
        }
    }

    public void OnOutOfStep(Exception error) => LogOutOfStep(Request.Client.Logger, error);

    [LoggerMessage(703, LogLevel.Debug, "A live query could not follow a change, and is loaded again")]
    private static partial void LogOutOfStep(ILogger logger, Exception error);

    private async Task RunAsync(WatchHub hub)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(_stop.Token, Request.Client.Disposed);
        Array.ForEach(Request.Queries, query => query.Unwatched = stop.Token);
        Exception? failure = null;
        try
        {
            await _refresher.RunAsync(stop.Token).ConfigureAwait(false);
        }
        catch (Exception error)
        {
            failure = stop.IsCancellationRequested || error is ObjectDisposedException ? null : error;
        }

        hub.Forget(this);
        lock (_gate)
        {
            _failure = failure;
            _stopped.SetResult();
            WatchMetrics.Move(_latest?.Report.Plan, null);
            Wake();
        }
    }

    private void Wake()
    {
        _published.SetResult();
        _published = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
