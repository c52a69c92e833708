using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Protocol.Binlog.Positions;

namespace Reactive.MySql.Changes;

/// <summary>Rows or a statement to deliver; or, with a checkpoint, the end of those.</summary>
internal readonly record struct CommittedEntry(LogEntry Entry, TransactionId Transaction, Checkpoint? Checkpoint = null);

/// <summary>
/// Lets through what one dump says was committed to the chosen tables, and works out the checkpoints. The log also holds rows that a
/// later event may take back: those of an XA transaction, and those after a savepoint. They are held, undecoded, until that is known.
/// </summary>
/// <param name="start">Where the dump began.</param>
/// <param name="matters">Picks the rows to let through.</param>
/// <param name="mostUndecided">How many bytes of undecided rows may be held.</param>
internal sealed class CommitFilter(Checkpoint start, Func<LogEntry, bool> matters, long mostUndecided)
{
    private const int MostHeld = 256 * 1024;
    private const int EntryOverhead = 128;

    private readonly OrderedDictionary<string, Prepared> _prepared = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, long> _savepoints = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<LogEntry> _held = [];
    private Checkpoint _checkpoint = start;
    private LogPosition _position = start.Start;
    private LogPosition _restartable = start.Start;
    private bool _isReplaying = start.Start != start.Delivered;
    private TransactionId _transaction;
    private long _heldBytes;
    private long _preparedBytes;
    private long _released;
    private bool _isOpen;
    private bool _isXa;
    private bool _wasDelivered;

    public Queue<CommittedEntry> Output { get; } = [];

    /// <summary>Whether a transaction has begun whose end has not left <see cref="Output"/> yet.</summary>
    public bool IsInTransaction => _isOpen || Output.Count > 0;

    public static void RequireRoom(long undecidedBytes, long limit)
    {
        if (undecidedBytes > limit)
        {
            throw new MySqlChangeStreamException(
                $"The rows of XA transactions that await their outcome take more than maxBufferedResultSize ({limit:N0} bytes). "
                + "Raise that option.");
        }
    }

    /// <summary>Whether the entry commits rows from before the dump began. Those have to be taken first.</summary>
    public bool LacksRowsOf(in LogEntry entry) => entry.Kind == EntryKind.XaCommit && !_wasDelivered && !_prepared.ContainsKey(entry.Name!);

    public void Take(in LogEntry entry, LogParser log)
    {
        switch (entry.Kind)
        {
            case EntryKind.Begin:
                (_transaction, _isOpen) = (log.Transaction, true);
                _wasDelivered = _isReplaying && _checkpoint.Delivered.Includes(_transaction);
                break;
            case EntryKind.XaStart:
                _isXa = true;
                break;
            case EntryKind.Rows when matters(entry):
            case EntryKind.Statement:
                Hold(entry);
                break;
            case EntryKind.Savepoint:
                _savepoints[entry.Name!] = _released + _held.Count;
                break;
            case EntryKind.RollbackToSavepoint:
                Undo(_savepoints.GetValueOrDefault(entry.Name!));
                break;
            case EntryKind.Incident:
                throw MySqlSnapshotNeededException.Because(
                    "The server recorded an incident: some changes are missing from its binary log.");
            case EntryKind.Idle when !_isOpen:
                Advance(log.Position, endsTransaction: false);
                break;
            case var _ when entry.EndsTransaction:
                End(entry);
                Advance(log.Position, endsTransaction: true);
                break;
        }
    }

    private void Hold(in LogEntry entry)
    {
        if (_wasDelivered && !_isXa)
            return;

        _held.Add(entry);
        _heldBytes += entry.Event.Body.Length + EntryOverhead;
        if (_isXa)
            RequireRoom(_heldBytes + _preparedBytes, mostUndecided);
        else if (_heldBytes > (_savepoints.Count > 0 ? mostUndecided : MostHeld))
            Release();
    }

    private void Release()
    {
        foreach (LogEntry entry in _held)
            Output.Enqueue(new CommittedEntry(entry, _transaction));
        (_released, _heldBytes) = (_released + _held.Count, 0);
        _held.Clear();
    }

    private void Undo(long keep)
    {
        if (keep < _released)
        {
            throw MySqlSnapshotNeededException.Because(
                "A large transaction that also wrote to a table without transactions "
                + "rolled back rows that the stream has already delivered.");
        }

        int first = (int)Math.Min(keep - _released, _held.Count);
        _held.RemoveRange(first, _held.Count - first);
    }

    private void End(in LogEntry entry)
    {
        if (entry.Kind == EntryKind.Rollback)
        {
            Undo(0);
        }
        else if (entry.Kind == EntryKind.XaPrepare)
        {
            _prepared[entry.Name!] = new Prepared([.. _held], _heldBytes, _restartable);
            _preparedBytes += _heldBytes;
            _held.Clear();
        }
        else if (entry.Kind != EntryKind.Commit && _prepared.Remove(entry.Name!, out Prepared? prepared))
        {
            _preparedBytes -= prepared.Bytes;
            _held.AddRange(entry.Kind == EntryKind.XaCommit ? prepared.Entries : []);
        }

        if (_wasDelivered)
            _held.Clear();
        Release();
        _savepoints.Clear();
        (_released, _isOpen, _isXa) = (0, false, false);
    }

    private void Advance(LogPosition position, bool endsTransaction)
    {
        if (position != _position)
        {
            // After a failover the replayed transactions can come in another order, mixed with new ones.
            LogPosition delivered = _checkpoint.Delivered;
            _isReplaying = _isReplaying && !position.Includes(delivered);
            delivered = !_isReplaying ? position : endsTransaction && !_wasDelivered ? delivered.Add(_transaction) : delivered;

            (_position, _restartable) = (position, position.IsAddressable ? position : _restartable);
            LogPosition replayFrom = _prepared.Count > 0 ? _prepared.GetAt(0).Value.Before : _restartable;
            _checkpoint = new Checkpoint(delivered, replayFrom == delivered ? null : replayFrom);
        }

        Output.Enqueue(new CommittedEntry(default, endsTransaction ? _transaction : default, _checkpoint));
    }

    private sealed record Prepared(LogEntry[] Entries, long Bytes, LogPosition Before);
}
