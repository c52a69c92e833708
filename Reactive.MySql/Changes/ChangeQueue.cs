using System.Diagnostics.CodeAnalysis;
using Reactive.MySql.Protocol.Binlog.Positions;
using Reactive.MySql.Values;

namespace Reactive.MySql.Changes;

/// <summary>
/// The changes on their way to the consumer. It keeps the newest back until it is known whether that one ends its transaction, and after a
/// reconnect it drops the part of a transaction that has been delivered before.
/// </summary>
internal sealed class ChangeQueue(TimeSpan? progressInterval, TimeProvider time)
{
    private readonly Queue<RowChange> _ready = [];
    private readonly Dictionary<TransactionId, long> _interrupted = [];
    private RowChange? _newest;
    private TransactionId? _transaction;
    private long _count;
    private long _alreadyDelivered;
    private Checkpoint? _announced;
    private long _announcedAt;

    /// <summary>The end of the last whole transaction; null before the stream has a position.</summary>
    public Checkpoint? Checkpoint { get; set; }

    public bool IsEmpty => _ready.Count == 0;

    /// <summary>The transactions of which only a first part has been delivered.</summary>
    public IEnumerable<TransactionId> Interrupted => _interrupted.Keys;

    public bool HasInterrupted => _interrupted.Count > 0;

    /// <summary>How many changes of a transaction had been delivered when it was last interrupted.</summary>
    public long CountDelivered(TransactionId transaction) => _interrupted.GetValueOrDefault(transaction);

    public bool TryTake([NotNullWhen(true)] out RowChange? change) => _ready.TryDequeue(out change);

    /// <param name="run">The changes.</param>
    /// <param name="transaction">Null for what is not in the log, and so never comes again.</param>
    public void Add(ChangeRun run, TransactionId? transaction)
    {
        if (_count == 0)
            (_transaction, _alreadyDelivered) = (transaction, transaction is { } id && _interrupted.Count > 0 ? CountDelivered(id) : 0);

        int count = run.Count;
        for (int i = (int)Math.Clamp(_alreadyDelivered - _count, 0, count); i < count; i++)
        {
            if (_newest is not null)
                _ready.Enqueue(_newest);
            _newest = new RowChange(run, i, Checkpoint!);
        }

        _count += count;
    }

    /// <summary>Adds what the stream has read or found itself, and not in the log.</summary>
    public void AddOwn(ChangeKind kind, string table, RowBatch? rows = null) =>
        Add(new ChangeRun(kind, table, time.GetUtcNow().ToUnixTimeSeconds(), After: rows), transaction: null);

    /// <summary>Ends the present transaction, which may have had no changes.</summary>
    public void Commit(Checkpoint checkpoint)
    {
        if (_interrupted.Count > 0)
            Settle(checkpoint);
        (Checkpoint, _transaction, _count) = (checkpoint, null, 0);

        if (_newest is null && IsProgressDue())
            _newest = new RowChange(new ChangeRun(ChangeKind.Progress, "", time.GetUtcNow().ToUnixTimeSeconds()), 0, checkpoint);
        if (_newest is null)
            return;

        // Another server may order a transaction before the one that was cut short, and that one is then still open.
        (_newest.Position, _newest.EndsTransaction) = (checkpoint, _interrupted.Count == 0);
        _ready.Enqueue(_newest);
        (_newest, _announced, _announcedAt) = (null, checkpoint, progressInterval is null ? 0 : time.GetTimestamp());
    }

    /// <summary>The connection is lost, and the present transaction will come again from its start.</summary>
    public void Interrupt()
    {
        long delivered = Math.Max(_alreadyDelivered, _count - 1);
        if (_transaction is { } id && delivered > 0)
            _interrupted[id] = delivered;
        (_newest, _transaction, _count) = (null, null, 0);
    }

    private void Settle(Checkpoint checkpoint)
    {
        if (_transaction is { } id && _count > _alreadyDelivered)
            _interrupted.Remove(id);
        if (_interrupted.Keys.Any(checkpoint.Delivered.Includes))
            throw MySqlSnapshotNeededException.Because(
                "A transaction that was partly delivered is not the same on the server that the stream came back to.");
    }

    private bool IsProgressDue() => progressInterval is { } interval && Checkpoint != _announced && _interrupted.Count == 0
        && (_announced is null || time.GetElapsedTime(_announcedAt) >= interval);
}
