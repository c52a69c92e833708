using System.Runtime.CompilerServices;
using Reactive.MySql.Changes.Chunks;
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
    private readonly ChunkedSnapshot _chunks;
    private readonly ChangeDecoder _decoder;
    private readonly HashSet<TableName> _partlyCopied = [];
    private readonly bool _resumesSnapshot;
    private TableFilter _tables;
    private bool _hasConnected;
    private bool _owesReady;
    private LogSource? _source;
    private Snapshot? _snapshot;
    private LogReader? _log;
    private CommitFilter? _commits;
    private EarlierPrepares? _earlier;
    private LogPosition? _dumpedFrom;
    private (TransactionId Transaction, long Delivered)? _failedAt;

    public ChangeReader(ClientContext client, ChangeOptions options, TableFilter tables, Checkpoint? start, CancellationToken token)
    {
        (_client, _options, _tables, _token) = (client, options, tables, token);
        _retries = new Retries(client, "change stream", options.ReconnectTimeout);
        _serverId = options.ServerId ?? LogReader.DrawServerId();
        _resumesSnapshot = start == Checkpoint.InSnapshot;
        Queue = new ChangeQueue(options.ProgressInterval, client.Options.TimeProvider)
        {
            Checkpoint = start ?? (options.Snapshot || options.SnapshotInChunks ? Checkpoint.InSnapshot : null),
        };
        _cascades = options.AllowUnloggedCascades ? null : new CascadeGuard(options.RecopyAfterCascades);
        _catalog = new SchemaCatalog(_cascades);
        _chunks = new ChunkedSnapshot(Queue);
        _decoder = new ChangeDecoder(_catalog, _chunks, _cascades, Queue, options);
        _owesReady = options.ReportReady;
    }

    public ChangeQueue Queue { get; }

    /// <summary>The checkpoint before the first item; null until it is known.</summary>
    public Checkpoint? Origin { get; private set; }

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
                else if (_chunks.IsDue && _decoder.IsBetweenTransactions)
                    await CopyAsync().ConfigureAwait(false);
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
                _decoder.Interrupt();
                if (_commits is not null && HasGotFurther())
                    _retries.Reset();
                Dispose();
                await _retries.WaitAsync(error, _token).ConfigureAwait(false);
            }
        }
    }

    public void Dispose()
    {
        _chunks.Dispose();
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

        // A chunk that cannot be read holds the stream between two transactions.
        bool isStuckAtChunk = _chunks.Plan is not null && Queue.Checkpoint!.Delivered == _dumpedFrom;
        return !isStuckAtChunk && (_failedAt is null || _failedAt != before);
    }

    private async Task CopyAsync()
    {
        await _chunks.StepAsync().ConfigureAwait(false);
        if (!Queue.IsEmpty)
            _retries.Reset();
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
            Origin ??= Queue.Checkpoint;
        }
        else if (_snapshot is null)
        {
            await StartDumpAsync(_source, Queue.Checkpoint!).ConfigureAwait(false);
        }
        else if (await _snapshot.ReadAsync().ConfigureAwait(false) is (TableName table, { } rows))
        {
            _partlyCopied.Add(table);
            _retries.Reset();
            Queue.AddOwn(ChangeKind.Snapshot, table.ToString(), rows);
        }
        else
        {
            Queue.Commit(new Checkpoint(_snapshot.Position).With(_catalog.Known, plan: null));
            _snapshot = null;
        }
    }

    private async Task StartDumpAsync(LogSource source, Checkpoint start)
    {
        _log = await LogReader.StartAsync(source.Connection, start.Start, _serverId, _options.HeartbeatInterval, source.ActiveFile)
            .ConfigureAwait(false);
        _commits = new CommitFilter(start, Matters, _client.Options.MaxBufferedResultSize);
        _earlier = new EarlierPrepares(source, start.Start, Matters);
        _dumpedFrom = start.Delivered;
        _chunks.Use(source, _tables);

        // A snapshot in chunks says so itself when it is complete.
        if (_owesReady && _chunks.Plan is null)
        {
            Queue.Commit(start);
            Queue.AddOwn(ChangeKind.Ready, "");
            Queue.Commit(start);
        }

        _owesReady = false;
    }

    private bool Matters(LogEntry rows) => _tables.Matches(rows.Table!.Name) || _cascades?.FindUnlogged(rows) is not null;

    private async Task ConnectAsync()
    {
        LogSource source = _source = await LogSource.OpenAsync(_client, _token).ConfigureAwait(false);
        _hasConnected = true;
        _tables = source.IgnoresCase ? _tables.IgnoringCase() : _tables;
        source.RequireRows(_tables.Patterns, _options.AllowPartialRows);
        _catalog.Use(source, _tables);

        var start = new StreamStart(source, _tables, _catalog);
        if (Queue.Checkpoint is null || (Queue.Checkpoint == Checkpoint.InSnapshot && _options.SnapshotInChunks))
        {
            Queue.Checkpoint = await start.BeginAsync(_options.SnapshotInChunks, _resumesSnapshot).ConfigureAwait(false);
        }
        else if (Queue.Checkpoint == Checkpoint.InSnapshot)
        {
            await BeginSnapshotAsync(source, start).ConfigureAwait(false);
        }
        else
        {
            await source.RequireHistoryAsync(Queue.Interrupted.Aggregate(Queue.Checkpoint.Delivered, (seen, id) => seen.Add(id)))
                .ConfigureAwait(false);
            Queue.Checkpoint = await start.ResumeAsync(Queue.Checkpoint).ConfigureAwait(false);
        }
    }

    private async Task BeginSnapshotAsync(LogSource source, StreamStart start)
    {
        List<TableName> tables = await TableListing.ExpandAsync(source.Connection, _tables, mustExist: true).ConfigureAwait(false);
        try
        {
            _snapshot = await Snapshot.BeginAsync(source, _tables, tables, _catalog).ConfigureAwait(false);
        }
        catch (MySqlChangeStreamException denial) when (Snapshot.WasRefusedLock(denial) && !_options.AllowPartialRows)
        {
            Queue.Checkpoint = await start.BeginWithoutLockAsync(denial, _resumesSnapshot || _partlyCopied.Count > 0).ConfigureAwait(false);
            return;
        }

        foreach (TableName table in _resumesSnapshot ? _partlyCopied.Union(tables) : _partlyCopied)
            Queue.AddOwn(ChangeKind.Truncate, table.ToString());
    }
}
