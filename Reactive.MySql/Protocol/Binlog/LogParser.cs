using System.Text;
using Reactive.MySql.Protocol.Binlog.Positions;
using Reactive.MySql.Protocol.Binlog.Rows;
using Reactive.MySql.Protocol.Classic;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Protocol.Binlog;

/// <summary>Follows one dump: it finds where transactions begin and end, ties rows to their tables, and keeps the position.</summary>
/// <param name="start">Where the dump began.</param>
/// <param name="server">The server's dialect.</param>
/// <param name="limit">The most bytes that an inflated event may take.</param>
internal sealed class LogParser(LogPosition start, SqlDialect server, int limit)
{
    private const int MostKeptTables = 4096;
    private const int MostMappedTables = 16 * MostKeptTables;
    private const byte StandaloneFlag = 0x01;
    private const byte GroupCommitFlag = 0x02;
    private const byte DdlFlag = 0x20;
    private const byte PreparedXaFlag = 0x40;
    private const byte StartOrRollbackAlterFlags = 0x02 | 0x08;

    private readonly GtidReader _gtids = new();
    private readonly Dictionary<ulong, TableMap> _tables = [];
    private ulong _offset = (start as FilePosition)?.Offset ?? 0;
    private string? _file;
    private bool _isOpen;
    private bool _isStandalone;
    private bool _hasNoEffect;
    private LogEntry? _second;

    /// <summary>The file that the server was writing when the dump's connection was made, if known.</summary>
    public string? ActiveFile { get; init; }

    /// <summary>The point after the last transaction that has ended.</summary>
    public LogPosition Position { get; private set; } = start;

    /// <summary>The end of the last event, which need not end a transaction.</summary>
    public FilePosition? Place => _file is null ? null : new FilePosition("", _file, _offset);

    /// <summary>The transaction that began last.</summary>
    public TransactionId Transaction { get; private set; }

    /// <summary>Gives the second entry of an event that means two things. Ask before passing the next event.</summary>
    public bool TryTakeSecond(out LogEntry entry)
    {
        entry = default;
        if (_second is null)
            return false;
        (entry, _second) = (_second.Value, null);
        if (entry.EndsTransaction)
            End(entry.Kind, entry.Event);
        return true;
    }

    public LogEntry Read(in BinlogEvent logEvent)
    {
        if (logEvent.Type is EventType.Heartbeat or EventType.HeartbeatV2)
            return default;
        if (logEvent.Type == EventType.Rotate)
            return Rotate(logEvent);

        // Adding the difference carries the offset past 4 GiB, where the field wraps.
        if (logEvent.NextOffset != 0 && logEvent.Type != EventType.FormatDescription)
            _offset += logEvent.NextOffset - (uint)_offset;

        return logEvent.Type switch
        {
            EventType.Gtid or EventType.TaggedGtid or EventType.AnonymousGtid or EventType.DomainGtid => Begin(logEvent),
            EventType.TableMap => MapTable(logEvent),
            EventType.Xid => End(EntryKind.Commit, logEvent),
            EventType.Query or EventType.CompressedQuery or EventType.ExecuteLoad => ReadQuery(logEvent),
            EventType.XaPrepare => ReadXaPrepare(logEvent),
            EventType.PreviousGtids => PassFileHeader(),
            EventType.Incident => new LogEntry(EntryKind.Incident, logEvent),
            _ when RowsEvent.Is(logEvent.Type) => ReadRows(logEvent),
            _ when logEvent.IsIgnorable || Enum.IsDefined(logEvent.Type) => default,
            _ => throw new MySqlProtocolException(
                $"The binary log holds an event of type {(int)logEvent.Type}, which the driver does not know and may not skip. "
                + "Update the driver."),
        };
    }

    private static ulong ReadTableId(in BinlogEvent logEvent)
    {
        var reader = new PayloadReader(logEvent.Body);
        return reader.ReadLittleEndian(6);
    }

    private static string? After(string text, string words) =>
        text.StartsWith(words, StringComparison.OrdinalIgnoreCase) ? text[words.Length..].Trim() : null;

    private LogEntry Rotate(in BinlogEvent logEvent)
    {
        var reader = new PayloadReader(logEvent.Body);
        _offset = reader.ReadUInt64();
        string file = Encoding.UTF8.GetString(reader.Rest);

        // A file ends with the next one's name unless the server stops, which would have ended this dump. The dump's own rotations have no
        // time.
        if (logEvent.Timestamp == 0 && _file is not null && _file == ActiveFile && file != _file)
            throw MySqlSnapshotNeededException.Because("The server's binary log has been reset, and the changes since then were not sent.");

        _file = file;
        if (Position is FilePosition)
            Position = Position.Add(new TransactionId(file, _offset));
        return default;
    }

    // The server gives the end of the header as its position until the file has a transaction.
    private LogEntry PassFileHeader()
    {
        if (Position is FilePosition && _file is not null)
            Position = Position.Add(new TransactionId(_file, _offset));
        return default;
    }

    // With binlog_alter_two_phase, MariaDB logs an ALTER when it starts, and again when it commits or rolls back.
    private static bool IsUnfinishedAlter(ReadOnlySpan<byte> gtid, byte flags)
    {
        int at = (flags & GroupCommitFlag) != 0 ? 21 : 13;
        return (flags & DdlFlag) != 0 && gtid.Length > at && (gtid[at] & StartOrRollbackAlterFlags) != 0;
    }

    private LogEntry Begin(in BinlogEvent logEvent)
    {
        if (_isOpen && !_isStandalone)
            throw BinlogEvent.Malformed("transaction, which has no end");

        Transaction = (Position, logEvent.Type) switch
        {
            (FilePosition position, _) => new TransactionId(position.File, _offset),
            (GtidSet, EventType.Gtid or EventType.TaggedGtid) or (DomainPosition, EventType.DomainGtid) => _gtids.Read(logEvent),
            _ => throw new MySqlProtocolException(
                "A transaction in the binary log has no GTID. Was gtid_mode changed while the log was read?"),
        };

        // MySQL says in the next event whether more than one statement follows; MariaDB says so here.
        byte flags = logEvent is { Type: EventType.DomainGtid, Body.Length: > 12 } ? logEvent.Body[12] : StandaloneFlag;
        (_isOpen, _isStandalone) = (true, (flags & StandaloneFlag) != 0);
        _hasNoEffect = IsUnfinishedAlter(logEvent.Body, flags);
        if ((flags & PreparedXaFlag) != 0)
            _second = new LogEntry(EntryKind.XaStart, logEvent);
        if (_tables.Count > MostKeptTables)
            _tables.Clear();
        return new LogEntry(EntryKind.Begin, logEvent);
    }

    private LogEntry End(EntryKind kind, in BinlogEvent logEvent)
    {
        ThrowIfNotOpen();
        _isOpen = false;
        Position = Position.Add(Position is FilePosition ? Transaction with { Number = _offset } : Transaction);
        return new LogEntry(kind, logEvent);
    }

    // An id can come to mean another table, so a map is reused only if its bytes are the same.
    private LogEntry MapTable(in BinlogEvent logEvent)
    {
        ulong id = ReadTableId(logEvent);
        if (!_tables.TryGetValue(id, out TableMap? table) || !table.Matches(logEvent.Body))
            _tables[id] = table = _tables.Count < MostMappedTables
                ? new TableMap(logEvent.Body)
                : throw BinlogEvent.Malformed("run of table maps");
        return new LogEntry(EntryKind.Table, logEvent) { Table = table };
    }

    private LogEntry ReadRows(in BinlogEvent logEvent)
    {
        ThrowIfNotOpen();
        return _tables.TryGetValue(ReadTableId(logEvent), out TableMap? table)
            ? new LogEntry(EntryKind.Rows, logEvent) { Table = table }
            : throw BinlogEvent.Malformed("row event, whose table is not described");
    }

    private LogEntry ReadQuery(in BinlogEvent logEvent)
    {
        ThrowIfNotOpen();
        var query = QueryEvent.Read(logEvent, server, limit);
        string text = query.Text;
        if (text == QueryEvent.Begin.Text || After(text, "XA START ") is not null)
        {
            _isStandalone = false;
            return text == QueryEvent.Begin.Text ? default : new LogEntry(EntryKind.XaStart, logEvent);
        }

        if (text is "COMMIT" or "ROLLBACK")
            return End(text == "COMMIT" ? EntryKind.Commit : EntryKind.Rollback, logEvent);
        if (After(text, "XA END ") is not null)
            return default;
        if (After(text, "XA COMMIT ") is { } committed)
            return End(EntryKind.XaCommit, logEvent) with { Name = committed };
        if (After(text, "XA ROLLBACK ") is { } rolledBack)
            return End(EntryKind.XaRollback, logEvent) with { Name = rolledBack };
        if (After(text, "SAVEPOINT ") is { } savepoint)
            return new LogEntry(EntryKind.Savepoint, logEvent) { Name = Identifier.Unquote(savepoint) };
        if (After(text, "ROLLBACK TO ") is { } target)
            return new LogEntry(EntryKind.RollbackToSavepoint, logEvent) { Name = Identifier.Unquote(target) };

        if (_isStandalone && _hasNoEffect)
            return End(EntryKind.Commit, logEvent);
        if (_isStandalone)
            _second = new LogEntry(EntryKind.Commit, logEvent);
        return new LogEntry(EntryKind.Statement, logEvent) { Query = query };
    }

    // The id is spelt as the later XA COMMIT spells it.
    private LogEntry ReadXaPrepare(in BinlogEvent logEvent)
    {
        var reader = new PayloadReader(logEvent.Body);
        bool isOnePhase = reader.ReadByte() != 0;
        (uint format, uint globalLength, uint branchLength) = (reader.ReadUInt32(), reader.ReadUInt32(), reader.ReadUInt32());
        string id =
            $"X'{Convert.ToHexString(reader.ReadBytes(globalLength))}',X'{Convert.ToHexString(reader.ReadBytes(branchLength))}',{format}";
        return End(isOnePhase ? EntryKind.Commit : EntryKind.XaPrepare, logEvent) with { Name = id };
    }

    private void ThrowIfNotOpen()
    {
        if (!_isOpen)
            throw BinlogEvent.Malformed("event, which is outside any transaction");
    }
}
