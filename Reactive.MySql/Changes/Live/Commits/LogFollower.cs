using System.Diagnostics.CodeAnalysis;
using System.Text.RegularExpressions;
using Reactive.MySql.Changes.Log;
using Reactive.MySql.Connections;
using Reactive.MySql.Execution;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Protocol.Binlog.Positions;

namespace Reactive.MySql.Changes.Live.Commits;

/// <summary>
/// Follows the log for a hub until it is stopped. After a loss it starts again at the present, and every watch runs once. It reads by file
/// and offset even where there are GTIDs, because only the offset shows for sure that it has reached the log's end.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The source has no timer or handle, and Stop may race with the end of the work.")]
internal sealed partial class LogFollower
{
    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(2);

    // A replica that lags cannot be told from one whose source has lost those transactions.
    private static readonly TimeSpan LongestWaitForReplica = TimeSpan.FromMinutes(1);

    private readonly CancellationTokenSource _stop = new();
    private readonly uint _serverId = LogReader.DrawServerId();
    private readonly GtidReader _gtids = new();
    private readonly WatchHub _hub;
    private readonly Retries _retries;
    private LogPosition? _seen;
    private long? _behindSince;
    private bool _hasConnected;

    public LogFollower(WatchHub hub)
    {
        _hub = hub;
        _retries = new Retries(hub.Client, "binary log reader for live queries", Timeout.InfiniteTimeSpan);
        Background.Run(RunAsync);
    }

    private ClientContext Client => _hub.Client;

    public void Stop() => _stop.Cancel();

    [GeneratedRegex("#[0-9]+")]
    private static partial Regex Owner();

    // A transaction is in the log before it is among the executed ones, and until then its writer owns its GTID.
    private static async Task<LogPosition> ReadPositionAsync(LogSource source)
    {
        LogPosition position = await source.ReadPositionAsync(source.Connection).ConfigureAwait(false);
        if (position is not GtidSet)
            return position;
        List<Row> owned = await source.Connection.QueryAsync($"SELECT @@global.gtid_owned").ConfigureAwait(false);
        return GtidSet.Parse($"{position},{Owner().Replace(owned[0].Get<string?>(0) ?? "", "")}");
    }

    private async Task RunAsync()
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(_stop.Token, Client.Disposed);
        try
        {
            while (true)
            {
                try
                {
                    await ConnectAndFollowAsync(stop.Token).ConfigureAwait(false);
                }
                catch (MySqlException error) when ((_hasConnected && Retries.MayPass(error))
                    || (_seen is not null && error.Number == LogReader.LogReadFailed))
                {
                    await _retries.WaitAsync(error, stop.Token).ConfigureAwait(false);
                }
            }
        }
        catch (Exception error)
        {
            _hub.OnFailed(this, error);
        }
    }

    private async Task ConnectAndFollowAsync(CancellationToken token)
    {
        LogSource source = await LogSource.OpenAsync(Client, token, _hub.Access).ConfigureAwait(false);
        _hasConnected = true;
        using LogConnection connection = source.Connection;
        await RequireNoStepBackAsync(source).ConfigureAwait(false);
        Row status = (await connection.QueryAsync(LogSource.StatusQuery(connection.State.Server)).ConfigureAwait(false))[0];
        var start = new FilePosition("", status.Get<string>(0), status.Get<ulong>(1));
        if (!start.IsAddressable)
            throw new MySqlConnectionException("The server is writing a transaction of several gigabytes to its binary log.");

        LogPosition position = await ReadPositionAsync(source).ConfigureAwait(false);
        using LogReader log = await LogReader.StartAsync(connection, start, _serverId, Heartbeat, start.File).ConfigureAwait(false);
        _seen = position;
        _retries.Reset();
        using var epoch = new LogEpoch(_hub, source);
        epoch.OnCommitted(new CommitSummary { MayChangeAnything = true }, position);
        epoch.History.MoveTo(start);
        _hub.OnFollowing(this, epoch);
        try
        {
            await FollowAsync(log, new RowSummarizer(source, epoch.FindTable), epoch).ConfigureAwait(false);
        }
        finally
        {
            _hub.OnInterrupted(this);
        }
    }

    // A result must never be older than the one before, which it could be on a replica that lags.
    private async Task RequireNoStepBackAsync(LogSource source)
    {
        TimeProvider time = Client.Options.TimeProvider;
        _behindSince ??= time.GetTimestamp();
        try
        {
            if (_seen is not (null or FilePosition) && time.GetElapsedTime(_behindSince.Value) < LongestWaitForReplica)
                await source.RequireHistoryAsync(_seen).ConfigureAwait(false);
        }
        catch (MySqlSnapshotNeededException)
        {
            // This server takes the writes now, so what it lacks is lost.
        }

        _behindSince = null;
    }

    // The epoch hears once for each read from the socket, however many transactions that held.
    private async Task FollowAsync(LogReader log, RowSummarizer rows, LogEpoch epoch)
    {
        CommitSummary open = new();
        TransactionId? gtid = null;
        bool isInTransaction = false;
        while (true)
        {
            CommitSummary? committed = null;
            FilePosition? place = null;
            while (log.TryRead(out LogEntry entry))
            {
                if (entry.Kind == EntryKind.Rows)
                    rows.Add(entry, open);
                else
                    open.Add(entry);
                if (entry.Kind == EntryKind.Begin)
                    gtid = _seen is FilePosition || entry.Event.Type == EventType.AnonymousGtid ? null : _gtids.Read(entry.Event);
                isInTransaction = entry.Kind == EntryKind.Begin || (isInTransaction && !entry.EndsTransaction);
                if (entry.EndsTransaction || entry.Kind == EntryKind.Incident)
                {
                    committed?.Add(open);
                    committed ??= open;
                    open = new CommitSummary();
                    _seen = gtid is { } id && !_seen!.Includes(id) ? _seen.Add(id) : _seen;
                }

                place = isInTransaction ? place : log.Parser.Place;
            }

            if (committed is not null)
                epoch.OnCommitted(committed, _seen!);
            if (place is not null)
                epoch.History.MoveTo(place);
            await log.FillAsync().ConfigureAwait(false);
        }
    }
}
