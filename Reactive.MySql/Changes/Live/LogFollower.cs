using System.Diagnostics.CodeAnalysis;
using Reactive.MySql.Changes.Log;
using Reactive.MySql.Connections;
using Reactive.MySql.Execution;
using Reactive.MySql.Protocol.Binlog;

namespace Reactive.MySql.Changes.Live;

/// <summary>
/// Follows the log for a hub until it is stopped. After a loss it starts again at the present, and every watch runs once.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The source has no timer or handle, and Stop may race with the end of the work.")]
internal sealed class LogFollower
{
    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(2);

    private readonly CancellationTokenSource _stop = new();
    private readonly uint _serverId = LogReader.DrawServerId();
    private readonly ClientContext _client;
    private readonly WatchHub _hub;
    private readonly Retries _retries;
    private bool _hasConnected;
    private bool _hasFollowed;

    public LogFollower(ClientContext client, WatchHub hub)
    {
        (_client, _hub) = (client, hub);
        _retries = new Retries(client, "binary log reader for live queries", Timeout.InfiniteTimeSpan);
        Background.Run(RunAsync);
    }

    public void Stop() => _stop.Cancel();

    private async Task RunAsync()
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(_stop.Token, _client.Disposed);
        try
        {
            while (true)
            {
                try
                {
                    await FollowAsync(stop.Token).ConfigureAwait(false);
                }
                catch (MySqlException error) when ((_hasConnected && Retries.MayPass(error))
                    || (_hasFollowed && error.Number == LogReader.LogReadFailed))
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

    private async Task FollowAsync(CancellationToken token)
    {
        LogSource source = await LogSource.OpenAsync(_client, token).ConfigureAwait(false);
        _hasConnected = true;
        using LogConnection connection = source.Connection;
        using LogReader log = await LogReader.StartAsync(connection, source.Position, _serverId, Heartbeat, source.ActiveFile)
            .ConfigureAwait(false);
        _hasFollowed = true;
        _retries.Reset();

        // The hub hears once for each read from the socket, however many transactions that held.
        CommitSummary open = new(), committed = new();
        for (bool hasNews = true; ; hasNews = false)
        {
            while (log.TryRead(out LogEntry entry))
            {
                open.Add(entry);
                if (!entry.EndsTransaction && entry.Kind != EntryKind.Incident)
                    continue;
                open.MoveTo(committed);
                hasNews = true;
            }

            if (hasNews)
                _hub.OnCommitted(this, source, log.Parser.Position, committed);
            committed.Clear();
            await log.FillAsync().ConfigureAwait(false);
        }
    }
}
