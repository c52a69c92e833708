using System.Runtime.CompilerServices;
using Reactive.MySql.Changes.Log;
using Reactive.MySql.Changes.Schemas;
using Reactive.MySql.Execution;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Protocol.Binlog.Positions;

namespace Reactive.MySql.Changes;

/// <summary>
/// One run of a change stream, over as many connections as it takes. It works only while its consumer waits for more, which is the
/// backpressure, and it has at most one connection's events in hand.
/// </summary>
internal sealed class ChangeReader : IDisposable
{
    private readonly ClientContext _client;
    private readonly ChangeOptions _options;
    private readonly CancellationToken _token;
    private readonly Retries _retries;
    private readonly uint _serverId;
    private readonly CascadeGuard? _cascades;
    private readonly SchemaCatalog _catalog;
    private readonly ChangeDecoder _decoder;
    private readonly HashSet<TableName> _partlyCopied = [];
    private readonly bool _resumesSnapshot;
    private TableFilter _tables;
    private bool _hasConnected;
    private LogSource? _source;
    private Snapshot? _snapshot;
    private LogReader? _log;
    private CommitFilter? _commits;
    private EarlierPrepares? _earlier;
    private (TransactionId Transaction, long Delivered)? _failedAt;

    public ChangeReader(ClientContext client, ChangeOptions options, TableFilter tables, Checkpoint? start, CancellationToken token)
    {
        (_client, _options, _tables, _token) = (client, options, tables, token);
        _retries = new Retries(client, "change stream", options.ReconnectTimeout);
        _serverId = options.ServerId ?? LogReader.DrawServerId();
        _resumesSnapshot = start == Checkpoint.InSnapshot;
        Queue = new ChangeQueue(options.ProgressInterval, client.Options.TimeProvider)
        {
            Checkpoint = start ?? (options.Snapshot ? Checkpoint.InSnapshot : null),
        };
        _cascades = options.AllowUnloggedCascades ? null : new CascadeGuard();
        _catalog = new SchemaCatalog(_cascades);
        _decoder = new ChangeDecoder(_catalog, Queue, options);
    }

    public ChangeQueue Queue { get; }

    private long Now => _client.Options.TimeProvider.GetUtcNow().ToUnixTimeSeconds();

    /// <summary>Works until the queue has something.</summary>
    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder))]
    public async ValueTask FillAsync()
    {
        _token.ThrowIfCancellationRequested();
        while (Queue.IsEmpty)
        {
            try
            {
                if (_log is null)
                    await PrepareAsync().ConfigureAwait(false);
                else if (_commits!.Output.TryDequeue(out CommittedEntry committed))
                    await _decoder.DecodeAsync(committed, _tables).ConfigureAwait(false);
                else if (!_log.TryRead(out LogEntry entry))
                    await _log.FillAsync().ConfigureAwait(false);
                else if (_commits.LacksRowsOf(entry))
                    await TakeWithEarlierRowsAsync(entry).ConfigureAwait(false);
                else
                    Take(entry);
            }
            catch (MySqlException error) when (_hasConnected && Retries.MayPass(error))
            {
                Queue.Interrupt();
                if (_commits is not null && HasGotFurther())
                    _retries.Reset();
                Dispose();
                await _retries.WaitAsync(error, _token).ConfigureAwait(false);
            }
        }
    }

    public void Dispose()
    {
        _log?.Dispose();
        _source?.Connection.Dispose();
        (_source, _snapshot, _log, _commits, _earlier) = (null, null, null, null, null);
    }

    // A dump that starts well and then fails where the last one did has not recovered, so ReconnectTimeout runs on.
    private bool HasGotFurther()
    {
        TransactionId current = _log!.Parser.Transaction;
        (TransactionId, long)? before = _failedAt;
        _failedAt = _commits!.IsInTransaction ? (current, Queue.CountDelivered(current)) : null;
        return _failedAt is null || _failedAt != before;
    }

    private void Take(in LogEntry entry)
    {
        _cascades?.Check(entry);
        _commits!.Take(entry, _log!.Parser);
    }

    private async Task TakeWithEarlierRowsAsync(LogEntry xaCommit)
    {
        foreach (LogEntry entry in await _earlier!.TakeAsync(xaCommit.Name!).ConfigureAwait(false))
            Take(entry);
        Take(xaCommit);
    }

    /// <summary>Takes one step towards reading the log: connecting, a batch of the snapshot, or starting the dump.</summary>
    private async Task PrepareAsync()
    {
        if (_source is null)
        {
            await ConnectAsync().ConfigureAwait(false);
        }
        else if (_snapshot is null)
        {
            Checkpoint start = Queue.Checkpoint!;
            _log = await LogReader.StartAsync(_source.Connection, start.Start, _serverId, _options.HeartbeatInterval, _source.ActiveFile)
                .ConfigureAwait(false);
            _commits = new CommitFilter(start, _tables, _client.Options.MaxBufferedResultSize);
            _earlier = new EarlierPrepares(
                _source, start.Start, rows => _tables.Matches(rows.Table!.Name) || _cascades?.FindUnlogged(rows) is not null);
        }
        else if (await _snapshot.ReadAsync().ConfigureAwait(false) is (TableName table, { } rows))
        {
            _partlyCopied.Add(table);
            _retries.Reset();
            Queue.Add(new ChangeRun(ChangeKind.Snapshot, table.ToString(), Now, After: rows), transaction: null);
        }
        else
        {
            Queue.Commit(new Checkpoint(_snapshot.Position));
            _snapshot = null;
        }
    }

    private async Task ConnectAsync()
    {
        LogSource source = _source = await LogSource.OpenAsync(_client, _token).ConfigureAwait(false);
        _hasConnected = true;
        _tables = source.IgnoresCase ? _tables.IgnoringCase() : _tables;
        source.RequireRows(_tables.Patterns, _options.AllowPartialRows);
        _catalog.Use(source);

        bool isResuming = Queue.Checkpoint is not null && Queue.Checkpoint != Checkpoint.InSnapshot;
        if (isResuming)
            await source.RequireHistoryAsync(Queue.Interrupted.Aggregate(Queue.Checkpoint!.Delivered, (seen, id) => seen.Add(id)))
                .ConfigureAwait(false);

        List<TableName> tables = await TableListing.ExpandAsync(source.Connection, _tables, mustExist: !isResuming).ConfigureAwait(false);
        if (Queue.Checkpoint != Checkpoint.InSnapshot)
        {
            Queue.Checkpoint ??= new Checkpoint(source.Position);
            await _catalog.LoadAsync(tables, Queue.Checkpoint, current: null).ConfigureAwait(false);
            return;
        }

        _catalog.Clear();
        _snapshot = await Snapshot.BeginAsync(source, _tables, tables, _catalog).ConfigureAwait(false);
        foreach (TableName table in _resumesSnapshot ? _partlyCopied.Union(tables) : _partlyCopied)
            Queue.Add(new ChangeRun(ChangeKind.Truncate, table.ToString(), Now), transaction: null);
    }
}
