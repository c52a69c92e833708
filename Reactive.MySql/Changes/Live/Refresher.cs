using Microsoft.Extensions.Logging;
using Reactive.MySql.Changes.Live.Plans;
using Reactive.MySql.Changes.Live.Rounds;
using Reactive.MySql.Changes.Log;
using Reactive.MySql.Connections;

namespace Reactive.MySql.Changes.Live;

/// <summary>The life of one watch: it plans its queries, has them maintained or runs them whole, and starts again when that ends.</summary>
internal sealed partial class Refresher(WatchHub hub, SharedWatch watch)
{
    private const int DefinitionChanged = 1412;

    private static readonly TimeSpan ShortestRecheck = TimeSpan.FromMilliseconds(20), LongestRecheck = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan PauseForLock = TimeSpan.FromMilliseconds(250);

    private readonly Signal _stale = new(), _joined = new();
    private readonly WholeRunner _runner = new(hub, watch);
    private volatile Maintained? _maintained;
    private long? _lastStart;

    // Set while the last run is not known to have seen every commit: how long to wait before running again anyway.
    private TimeSpan? _recheck;

    private WatchRequest Request => watch.Request;

    private TimeProvider Time => hub.Client.Options.TimeProvider;

    private TimeSpan RefreshInterval => Request.Options.RefreshInterval ?? Timeout.InfiniteTimeSpan;

    /// <summary>A new subscriber must see what was committed before it came.</summary>
    public void AskForFreshResult()
    {
        _joined.Set();
        if (_maintained is { } maintained)
            maintained.Maintainer.Confirm(maintained.Member);
    }

    public async Task RunAsync(CancellationToken token)
    {
        var retries = new Retries(hub.Client, "live query", Timeout.InfiniteTimeSpan);
        TimeSpan? polling = null;
        while (true)
        {
            Task<LogEpoch>? following = polling is null ? hub.WaitForEpochAsync(watch, token) : null;
            try
            {
                await (following is null ? PollAsync(polling!.Value, token) : FollowAsync(await following.ConfigureAwait(false), token))
                    .ConfigureAwait(false);
                retries.Reset();
            }
            catch (MySqlChangeStreamException error) when (polling is null)
            {
                polling = StartPolling(error);
            }
            catch (MySqlException error) when (watch.HasResult && Retries.MayPass(error) && following is not { IsFaulted: true })
            {
                await retries.WaitAsync(error, token).ConfigureAwait(false);
            }
        }
    }

    [LoggerMessage(702, LogLevel.Information, "A live query polls every {Interval}, since the binary log is not available: {Reason}")]
    private static partial void LogPolling(ILogger logger, TimeSpan interval, string reason);

    private static TimeSpan Sooner(TimeSpan first, TimeSpan second) =>
        second == Timeout.InfiniteTimeSpan || first < second ? first : second;

    private TimeSpan StartPolling(MySqlChangeStreamException error)
    {
        if (Request.Options.PollingInterval is not { } interval)
        {
            throw new MySqlChangeStreamException(
                $"{error.Message} Or set WatchOptions.PollingInterval, to run the query at that interval without the log.",
                error.Number, error.SqlState, error);
        }

        LogPolling(hub.Client.Logger, interval, error.Message);
        hub.StopFollowing(watch);
        return Sooner(interval, RefreshInterval);
    }

    private async Task PollAsync(TimeSpan interval, CancellationToken token)
    {
        await watch.Demand.Task.WaitAsync(token).ConfigureAwait(false);
        _joined.Reset();
        _lastStart = Time.GetTimestamp();
        await _runner.InTurnAsync(null, session => _runner.RunAsync(session, "The binary log cannot be read, so it polls.", token), token)
            .ConfigureAwait(false);
        await WaitAsync(_joined.Task, interval, token).ConfigureAwait(false);
    }

    /// <summary>Gives one result, and returns when that can no longer be kept fresh without starting again.</summary>
    private async Task FollowAsync(LogEpoch epoch, CancellationToken unwatched)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(unwatched, epoch.Ended);
        CancellationToken token = stop.Token;
        try
        {
            await watch.Demand.Task.WaitAsync(token).ConfigureAwait(false);
            if (_lastStart is not null)
                await WaitAsync(Task.Delay(Timeout.Infinite, token), Request.Options.MinInterval, token).ConfigureAwait(false);
            await StartAsync(epoch, token).ConfigureAwait(false);
        }
        catch (Exception) when (epoch.Ended.IsCancellationRequested && !unwatched.IsCancellationRequested)
        {
            // The next epoch loads it again.
        }
        finally
        {
            await stop.CancelAsync().ConfigureAwait(false);
        }
    }

    private async Task StartAsync(LogEpoch epoch, CancellationToken token)
    {
        // Until its tables are known, every commit counts.
        IDisposable[] listening = [epoch.Listen(Dependencies.Everything, _stale)];
        try
        {
            Planned? planned = null;
            await _runner.InTurnAsync(epoch.Source.Connection.Factory.Host, async session =>
            {
                long? staleSince = _stale.Reset();
                _joined.Reset();
                _lastStart = Time.GetTimestamp();
                planned = await PlanAsync(epoch, session.Core.Connection, token).ConfigureAwait(false);
                if (planned is { IsMaintained: true })
                    return;

                listening = planned is null ? listening : Narrow(listening, epoch, planned);
                await _runner.RunAsync(session, planned?.Reason ?? "Its tables are not known yet.", token).ConfigureAwait(false);
                if (staleSince is { } since)
                    WatchMetrics.RecordLag(since);
            }, token).ConfigureAwait(false);

            if (planned is { IsMaintained: true })
            {
                listening[0].Dispose();
                await MaintainAsync(epoch, planned, token).ConfigureAwait(false);
            }
            else
            {
                await WaitUntilStaleAsync(epoch, planned is { ChangesOnlyWithLog: true }, token).ConfigureAwait(false);
            }
        }
        finally
        {
            Array.ForEach(listening, listener => listener.Dispose());
        }
    }

    /// <returns>Null if the connection may not see the present definitions yet.</returns>
    private async Task<Planned?> PlanAsync(LogEpoch epoch, Connection connection, CancellationToken token)
    {
        Catalog catalog = epoch.Catalog;
        (long visible, bool isLatest) = await epoch.History.ProveAsync(connection, token).ConfigureAwait(false);
        _recheck = isLatest
            ? null
            : TimeSpan.FromTicks(Math.Clamp(2 * (_recheck?.Ticks ?? 0), ShortestRecheck.Ticks, LongestRecheck.Ticks));
        if (visible < catalog.Since)
            return null;

        List<QueryPlan> plans = [];
        foreach (LiveQuery query in Request.Queries)
        {
            plans.Add(await catalog.PlanAsync(connection, query, Request, Request.Obstacle ?? query.Obstacle, token).ConfigureAwait(false));
            epoch.Source.RequireLogged(plans[^1].Dependencies.Tables.Select(table => table.Name));
        }

        return plans.TrueForAll(plan => epoch.TryTrack(catalog, plan.Dependencies))
            ? new Planned([.. plans], catalog, Request.Queries)
            : null;
    }

    private IDisposable[] Narrow(IDisposable[] wide, LogEpoch epoch, Planned planned)
    {
        if (Array.Exists(planned.Plans, plan => plan.Dependencies == Dependencies.Everything))
            return wide;
        IDisposable[] narrow = [.. planned.Plans.Select(plan => epoch.Listen(plan.Dependencies, _stale))];
        wide[0].Dispose();
        return narrow;
    }

    private async Task MaintainAsync(LogEpoch epoch, Planned planned, CancellationToken token)
    {
        var member = new Member(watch, planned.Plans, planned.TakeCatalog());
        _maintained = new Maintained(epoch.Maintainer, member);
        try
        {
            epoch.Loader.Enqueue(member);
            await member.Loaded.WaitAsync(token).ConfigureAwait(false);
            await WaitAsync(member.Ended, RefreshInterval, token).ConfigureAwait(false);
        }
        catch (CannotMaintainException error)
        {
            Array.ForEach(Request.Queries, query => query.Obstacle = error.Message);
        }
        catch (MySqlException error) when (error.Code == MySqlErrorCode.LockWaitTimeout || error.Number == DefinitionChanged)
        {
            // A snapshot waits only briefly for a table, and cannot read one that was rebuilt after it opened.
            await Task.Delay(PauseForLock, token).ConfigureAwait(false);
        }
        catch (MySqlException error) when (!Retries.MayPass(error))
        {
            throw hub.Client.Intercept(error);
        }
        finally
        {
            _maintained = null;
            epoch.Maintainer.Remove(member);
        }
    }

    private async Task WaitUntilStaleAsync(LogEpoch epoch, bool changesOnlyWithLog, CancellationToken token)
    {
        TimeSpan limit = _recheck is { } recheck ? Sooner(recheck, RefreshInterval) : RefreshInterval;
        while (await WaitAsync(Task.WhenAny(_stale.Task, _joined.Task), limit, token).ConfigureAwait(false)
            && !_stale.IsSet && changesOnlyWithLog && _recheck is null)
        {
            // The result serves a new subscriber too, if nothing that concerns it is on its way through the log.
            await _runner.InTurnAsync(epoch.Source.Connection.Factory.Host, async session =>
            {
                _joined.Reset();
                Moment moment = hub.Now();
                if (epoch.History.IsOfServer(session.Core.Connection))
                    await epoch.History.CatchUpAsync(session.Core.Connection, token).ConfigureAwait(false);
                else
                    _stale.Set();
                if (!_stale.IsSet)
                    watch.Confirm(moment, author: null);
            }, token).ConfigureAwait(false);
        }
    }

    /// <summary>Waits for something, but only until an interval has passed since the last start.</summary>
    /// <returns>Whether it came first.</returns>
    private async Task<bool> WaitAsync(Task something, TimeSpan interval, CancellationToken token)
    {
        TimeSpan left = interval == Timeout.InfiniteTimeSpan
            ? interval
            : TimeSpan.FromTicks(Math.Max((interval - Time.GetElapsedTime(_lastStart!.Value)).Ticks, 0));
        await something.WaitAsync(left, Time, token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        token.ThrowIfCancellationRequested();
        return something.IsCompleted;
    }

    private sealed record Maintained(Maintainer Maintainer, Member Member);
}
