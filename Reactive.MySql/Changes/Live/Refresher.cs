using System.Runtime.ExceptionServices;
using Microsoft.Extensions.Logging;
using Reactive.MySql.Changes.Log;
using Reactive.MySql.Connections;
using Reactive.MySql.Protocol.Binlog.Positions;
using Reactive.MySql.Routing;

namespace Reactive.MySql.Changes.Live;

/// <summary>One subscription to a live query: it waits until the result may have changed, and reads it again.</summary>
internal sealed partial class Refresher : IDisposable
{
    private static readonly TimeSpan ShortestRecheck = TimeSpan.FromMilliseconds(20);
    private static readonly TimeSpan LongestRecheck = TimeSpan.FromSeconds(2);

    private readonly LiveQuery _query;
    private readonly CancellationToken _token;
    private readonly TimeProvider _time;
    private readonly WatchHub _hub;
    private readonly Retries _retries;

    // Null while polling.
    private Watcher? _watcher;
    private LogPosition? _position;
    private long? _lastStart;
    private bool _hasResult;

    // Set while the last run is not known to have seen the position: how long to wait before running again anyway.
    private TimeSpan? _recheck;

    public Refresher(LiveQuery query, CancellationToken token)
    {
        (_query, _token, _time) = (query, token, query.Client.Options.TimeProvider);
        _retries = new Retries(query.Client, "live query", Timeout.InfiniteTimeSpan);
        _hub = WatchHub.Of(query.Client);
        _watcher = _hub.Join();
    }

    public async Task<List<Row>> NextAsync()
    {
        while (true)
        {
            try
            {
                await WaitAsync().ConfigureAwait(false);
                List<Row> rows = await RunAsync().ConfigureAwait(false);
                _hasResult = true;
                _retries.Reset();
                return rows;
            }
            catch (MySqlChangeStreamException error) when (_watcher is not null)
            {
                StartPolling(error);
            }
            catch (MySqlException error) when (_hasResult && Retries.MayPass(error) && _watcher?.Failure is null)
            {
                _recheck = TimeSpan.Zero;
                await _retries.WaitAsync(error, _token).ConfigureAwait(false);
            }
        }
    }

    public void Dispose()
    {
        if (_watcher is not null)
            _hub.Leave(_watcher);
        _watcher = null;
    }

    [LoggerMessage(702, LogLevel.Information, "A live query polls every {Interval}, since the binary log is not available: {Reason}")]
    private static partial void LogPolling(ILogger logger, TimeSpan interval, string reason);

    private void StartPolling(MySqlChangeStreamException error)
    {
        if (_query.Options.PollingInterval is not { } interval)
        {
            throw new MySqlChangeStreamException(
                $"{error.Message} Or set WatchOptions.PollingInterval, to run the query at that interval without the log.",
                error.Number, error.SqlState, error);
        }

        LogPolling(_query.Client.Logger, interval, error.Message);
        Dispose();
        _lastStart = null;
    }

    private async Task WaitAsync()
    {
        if (_watcher is not null && _recheck is null)
            await _watcher.WaitUntilStaleAsync(_token).ConfigureAwait(false);
        else if (_watcher is not null)
            await WaitUntilStaleAsync(_watcher, _recheck!.Value).ConfigureAwait(false);
        if (_watcher?.Failure is { } failure)
            ExceptionDispatchInfo.Throw(failure);

        TimeSpan interval = _watcher is null ? _query.Options.PollingInterval!.Value : _query.Options.MinInterval;
        if (_lastStart is { } last && interval - _time.GetElapsedTime(last) is { Ticks: > 0 } left)
            await Task.Delay(left, _time, _token).ConfigureAwait(false);
    }

    private async Task WaitUntilStaleAsync(Watcher watcher, TimeSpan limit)
    {
        using var deadline = new CancellationTokenSource(limit, _time);
        using CancellationTokenRegistration registration = _token.UnsafeRegister(_ => deadline.Cancel(), null);
        await ((Task)watcher.WaitUntilStaleAsync(deadline.Token).AsTask()).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    // A session keeps the wait for visibility and the query on one server.
    private async Task<List<Row>> RunAsync()
    {
        await _hub.Turns.WaitAsync(_token).ConfigureAwait(false);
        try
        {
            MySqlSession session = await MySqlSession.OpenAsync(_query.Client, Access.ReadWrite, _token).ConfigureAwait(false);
            await using (session.ConfigureAwait(false))
            {
                _lastStart = _time.GetTimestamp();
                if (_watcher is not null)
                    await PrepareAsync(_watcher, session.Core.Connection).ConfigureAwait(false);
                return await session.Query(_query.Sql, _token).ToListAsync(_token).ConfigureAwait(false);
            }
        }
        finally
        {
            _hub.Turns.Release();
        }
    }

    private async Task PrepareAsync(Watcher watcher, Connection connection)
    {
        if (watcher.TakePosition() is { } newer)
            (_position, _recheck) = (newer, null);
        Task<Dependencies> Find(TableFinder finder) => finder.FindAsync(connection, _query.Text, _query.Tables, _token);
        bool isVisible = await _hub.PrepareAsync(watcher, _position!, connection, Find, _token).ConfigureAwait(false);
        _recheck = isVisible
            ? null
            : TimeSpan.FromTicks(Math.Clamp(2 * (_recheck?.Ticks ?? 0), ShortestRecheck.Ticks, LongestRecheck.Ticks));
    }
}
