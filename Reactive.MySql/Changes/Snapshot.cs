using Reactive.MySql.Changes.Log;
using Reactive.MySql.Changes.Schemas;
using Reactive.MySql.Connections;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Protocol.Binlog.Positions;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Changes;

/// <summary>The rows of some tables as of one exact position in the log, read in one transaction.</summary>
internal sealed class Snapshot(LogConnection connection, LogPosition position, Queue<(TableName Table, Sql Columns)> tables)
{
    private const string LockGrant = "SELECT, LOCK TABLES";

    private static readonly TimeSpan WritersTurn = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(10);

    private Request? _query;

    public LogPosition Position => position;

    public static async Task<Snapshot> BeginAsync(LogSource source, TableFilter filter, List<TableName> tables, SchemaCatalog catalog)
    {
        LogConnection connection = source.Connection;
        LogPosition position = source.IsMariaDb
            ? await BeginOnMariaDbAsync(source).ConfigureAwait(false)
            : await BeginUnderLockAsync(source, tables).ConfigureAwait(false);
        if (!tables.SequenceEqual(await TableListing.ExpandAsync(connection, filter, mustExist: true).ConfigureAwait(false)))
            throw new MySqlTimeoutException("Tables were created or dropped while the snapshot began.");

        // Touching a table keeps ALTER TABLE away from it until the transaction ends.
        foreach (TableName table in tables)
            await TableSchema.TouchAsync(connection, table).ConfigureAwait(false);
        bool isUnchanged = await catalog.StartAsync(tables, new Checkpoint(position)).ConfigureAwait(false);
        if (!isUnchanged)
            throw new MySqlTimeoutException("Tables were altered while the snapshot began.");

        // Invisible columns are in the log, so they are named here too.
        return new Snapshot(connection, position, new(tables.Select(
            table => (table, Sql.Join($", ", catalog.ColumnsOf(table).Select(column => Sql.Name(column)))))));
    }

    public static bool WasRefusedLock(MySqlChangeStreamException error) => error.Message.Contains(LockGrant, StringComparison.Ordinal);

    /// <summary>The next rows; none at the end, which also ends the transaction.</summary>
    public async Task<(TableName Table, RowBatch? Rows)> ReadAsync()
    {
        for (; tables.TryPeek(out (TableName Table, Sql Columns) next); tables.Dequeue(), _query = null)
        {
            _query ??= connection.StartSelect($"SELECT {next.Columns} FROM {next.Table.Quoted}");
            while (await connection.ReadAsync(_query).ConfigureAwait(false) is { } chunk)
            {
                if (chunk.Rows is { } rows)
                    return (next.Table, rows);
            }
        }

        await connection.QueryAsync($"COMMIT").ConfigureAwait(false);
        return default;
    }

    private static async Task StartTransactionAsync(LogConnection connection)
    {
        await connection.QueryAsync($"SET TRANSACTION ISOLATION LEVEL REPEATABLE READ").ConfigureAwait(false);
        await connection.QueryAsync($"START TRANSACTION WITH CONSISTENT SNAPSHOT").ConfigureAwait(false);
    }

    private static async Task<LogPosition> BeginOnMariaDbAsync(LogSource source)
    {
        LogConnection connection = source.Connection;
        await connection.WaitUntilVisibleAsync(source.Position).ConfigureAwait(false);
        await StartTransactionAsync(connection).ConfigureAwait(false);
        TransactionId at = LogVisibility.ReadVisibleOffset(
            await connection.QueryAsync(LogVisibility.VisibleOffsetQuery).ConfigureAwait(false));
        return await FindPositionAsync(source, new FilePosition("", at.Source, at.Number)).ConfigureAwait(false);
    }

    // BINLOG_GTID_POS would read the file from its start, and on 10.11 gives up at an event above max_allowed_packet.
    private static async Task<LogPosition> FindPositionAsync(LogSource source, FilePosition visible)
    {
        LogPosition position = source.Position;
        using LogConnection connection = await source.Connection.OpenSiblingAsync().ConfigureAwait(false);
        if (position.Includes(await source.ReadPositionAsync(connection).ConfigureAwait(false)))
            return position;

        using LogReader log = await LogReader.StartAsync(connection, position, serverId: 0, Heartbeat).ConfigureAwait(false);
        do
        {
            while (log.TryRead(out LogEntry entry))
            {
                if (entry.EndsTransaction && !visible.Includes(log.Parser.Place!))
                    return position;
                position = log.Parser.Position;
            }
        }
        while (await log.FillAsync().ConfigureAwait(false));
        return position;
    }

    // MySQL does not tell a snapshot's position. While the tables are locked, no change to them can fall between the two.
    private static async Task<LogPosition> BeginUnderLockAsync(LogSource source, List<TableName> tables)
    {
        using LogConnection locker = await source.Connection.OpenSiblingAsync().ConfigureAwait(false);
        if (tables.Count > 0)
            await LockAsync(locker, tables).ConfigureAwait(false);
        await StartTransactionAsync(source.Connection).ConfigureAwait(false);
        LogPosition position = await source.ReadPositionAsync(source.Connection).ConfigureAwait(false);

        // Its success shows that the lock was held all along.
        await locker.QueryAsync($"UNLOCK TABLES").ConfigureAwait(false);
        return position;
    }

    // New writers queue behind a lock that is waited for, so the wait is short and they get a long turn before the next try.
    private static async Task LockAsync(LogConnection locker, List<TableName> tables)
    {
        try
        {
            await locker.QueryAsync($"SET lock_wait_timeout = 1").ConfigureAwait(false);
            await locker.QueryAsync(
                $"LOCK TABLES {Sql.Join($", ", tables.Select(table => (Sql)$"{table.Quoted} READ"))}",
                grants: tables.Select(table => $"{LockGrant} ON {Identifier.Quote(table.Database)}.*").Distinct())
                .ConfigureAwait(false);
        }
        catch (MySqlTimeoutException error)
        {
            await locker.PauseAsync(WritersTurn).ConfigureAwait(false);
            throw error.Explain("A snapshot needs a moment in which no transaction is writing to its tables.");
        }
    }
}
