using Reactive.MySql.Changes.Log;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Protocol.Binlog.Positions;

namespace Reactive.MySql.Changes;

/// <summary>
/// Finds the rows of XA transactions that were prepared before a dump began and commit during it. It goes back through the log one file at
/// a time, only as far as it must, and reads no file twice.
/// </summary>
/// <param name="source">The server.</param>
/// <param name="start">Where the dump began.</param>
/// <param name="matters">Picks the entries to keep.</param>
internal sealed class EarlierPrepares(LogSource source, LogPosition start, Func<LogEntry, bool> matters)
{
    private const int FirstOffset = 4;

    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(10);

    private readonly Dictionary<string, LogEntry[]> _found = new(StringComparer.OrdinalIgnoreCase);
    private readonly GtidReader _gtids = new();
    private Stack<string>? _files;

    public async Task<LogEntry[]> TakeAsync(string xid)
    {
        LogEntry[]? entries;
        while (!_found.Remove(xid, out entries))
        {
            using LogConnection connection = await source.Connection.OpenSiblingAsync().ConfigureAwait(false);
            _files ??= await ListFilesAsync(connection).ConfigureAwait(false);
            if (!_files.TryPop(out string? file))
                throw MySqlSnapshotNeededException.Because(
                    $"The XA transaction {xid} was prepared before the oldest binary log, so its rows are unknown.");

            // An id can be used again, and then the later file's is the one that is still open.
            foreach ((string name, LogEntry[] rows) in await ReadUndecidedAsync(connection, file).ConfigureAwait(false))
                _found.TryAdd(name, rows);
        }

        return entries;
    }

    private async Task<Dictionary<string, LogEntry[]>> ReadUndecidedAsync(LogConnection connection, string file)
    {
        Dictionary<string, LogEntry[]> undecided = new(StringComparer.OrdinalIgnoreCase);
        List<LogEntry> open = [];
        (bool isEarlier, bool isXa, long bytes) = (false, false, 0);
        using LogReader log = await LogReader.StartAsync(connection, new FilePosition("", file, FirstOffset), serverId: 0, Heartbeat)
            .ConfigureAwait(false);
        do
        {
            while (log.TryRead(out LogEntry entry))
            {
                switch (entry.Kind)
                {
                    case EntryKind.Begin when log.Parser.Transaction.Source != file:
                        return undecided;
                    case EntryKind.Begin:
                        bytes -= SizeOf(open);
                        open.Clear();
                        (isEarlier, isXa) = (LiesBeforeStart(entry, log.Parser.Transaction), false);
                        break;
                    case EntryKind.XaStart:
                        isXa = isEarlier;
                        break;
                    case EntryKind.XaPrepare when isXa:
                        undecided[entry.Name!] = [.. open];
                        open.Clear();
                        break;
                    case EntryKind.XaCommit or EntryKind.XaRollback when isEarlier
                        && undecided.Remove(entry.Name!, out LogEntry[]? decided):
                        bytes -= SizeOf(decided);
                        break;
                    case EntryKind.Savepoint or EntryKind.RollbackToSavepoint or EntryKind.Statement when isXa:
                    case EntryKind.Rows when isXa && matters(entry):
                        open.Add(entry);
                        CommitFilter.RequireRoom(bytes += entry.Event.Body.Length, connection.Options.MaxBufferedResultSize);
                        break;
                }
            }
        }
        while (await log.FillAsync().ConfigureAwait(false));
        return undecided;
    }

    private static async Task<Stack<string>> ListFilesAsync(LogConnection connection)
    {
        List<Row> files = await connection.QueryAsync($"SHOW BINARY LOGS", LogSource.Privileges).ConfigureAwait(false);
        return new(files.Select(file => file.Get<string>(0)));
    }

    private static long SizeOf(IEnumerable<LogEntry> entries) => entries.Sum(entry => (long)entry.Event.Body.Length);

    // A transaction without a GTID is from before they were turned on.
    private bool LiesBeforeStart(in LogEntry begin, TransactionId inFile) => start is FilePosition
        ? start.Includes(inFile)
        : begin.Event.Type == EventType.AnonymousGtid || start.Includes(_gtids.Read(begin.Event));
}
