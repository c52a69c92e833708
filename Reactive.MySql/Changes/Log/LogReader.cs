using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using Reactive.MySql.Connections;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Protocol.Binlog.Positions;
using Reactive.MySql.Values;

namespace Reactive.MySql.Changes.Log;

/// <summary>One dump of the binary log. The actor only batches its events; they are decoded here, on the consumer's side.</summary>
internal sealed partial class LogReader : IDisposable
{
    public const int LogReadFailed = 1236;

    private const int SilentHeartbeats = 3;
    private const int SameServerId = 4052;

    private readonly LogConnection _connection;
    private readonly Request _dump;
    private readonly EventUnpacker _events;
    private readonly uint _serverId;
    private RowBatch? _batch;
    private int _index;

    private LogReader(LogConnection connection, LogPosition start, uint serverId, string? activeFile)
    {
        (_connection, _serverId) = (connection, serverId);
        _events = new EventUnpacker(connection.MessageLimit);
        Parser = new LogParser(start, connection.State.Dialect, connection.MessageLimit) { ActiveFile = activeFile };
        _dump = connection.Start(new DumpCommand(start, serverId), RowDelivery.Stream);
    }

    public LogParser Parser { get; }

    /// <summary>An id from the upper half, where people rarely number their servers.</summary>
    public static uint DrawServerId() => (uint)Random.Shared.NextInt64(1L << 31, uint.MaxValue);

    /// <summary>Starts a dump, and returns once the server has accepted it. With id 0 it stops at the end of the log.</summary>
    public static async Task<LogReader> StartAsync(
        LogConnection connection, LogPosition start, uint serverId, TimeSpan heartbeat, string? activeFile = null)
    {
        TimeSpan socketTimeout = connection.Options.SocketTimeout;
        long ticks = socketTimeout > TimeSpan.Zero ? Math.Min(heartbeat.Ticks, socketTimeout.Ticks / 2) : heartbeat.Ticks;
        long nanoseconds = ticks * TimeSpan.NanosecondsPerTick;
        Sql position = start is DomainPosition ? (Sql)$", @slave_connect_state = {start.ToString()}" : default;
        await connection.QueryAsync($"""
            SET @master_binlog_checksum = 'CRC32', @source_binlog_checksum = 'CRC32', @mariadb_slave_capability = 4,
                @master_heartbeat_period = {nanoseconds}, @source_heartbeat_period = {nanoseconds}{position}
            """).ConfigureAwait(false);

        var reader = new LogReader(connection, start, serverId, activeFile);
        await reader.FillAsync().ConfigureAwait(false);
        connection.SetPatience(SilentHeartbeats * heartbeat);
        return reader;
    }

    /// <summary>Gives the next entry among the bytes that have arrived.</summary>
    public bool TryRead(out LogEntry entry)
    {
        if (Parser.TryTakeSecond(out entry))
            return true;

        BinlogEvent logEvent;
        while (!_events.TryInflate(out logEvent))
        {
            if (_batch is null || _index == _batch.Count)
                return false;
            logEvent = _events.Read(_batch.GetRowBytes(_index++));
            if (logEvent.Type != EventType.TransactionPayload)
                break;
        }

        entry = Parser.Read(logEvent);
        return true;
    }

    /// <summary>Waits for more bytes, once <see cref="TryRead"/> has run out.</summary>
    /// <returns>False at the end of a dump with id 0.</returns>
    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    public async ValueTask<bool> FillAsync()
    {
        _batch?.Release();
        (_batch, _index) = (null, 0);
        try
        {
            ResultChunk? chunk = await _connection.ReadAsync(_dump).ConfigureAwait(false);
            _batch = chunk?.Rows;
            if (chunk is null && _serverId != 0)
                throw new MySqlConnectionException("The server stopped sending its binary log, as it does when it shuts down.");
            return chunk is not null;
        }
        catch (MySqlException error) when (LogConnection.IsDenial(error))
        {
            throw await _connection.ExplainDenialAsync(error, LogSource.Privileges).ConfigureAwait(false);
        }
        catch (MySqlException error) when (error.Number is LogReadFailed or SameServerId)
        {
            throw Explain(error);
        }
    }

    public void Dispose() => _events.Dispose();

    [GeneratedRegex("purged|first log file|find next log|position|more GTIDs|GTID state|not in the master|missing the GTID")]
    private static partial Regex LostPosition();

    // One error number covers all of these.
    private MySqlChangeStreamException Explain(MySqlException error)
    {
        string said = $"The server said: {error.Message.TrimEnd('.')}.";
        if (error.Number == SameServerId || error.Message.Contains("same server_uuid/server_id", StringComparison.Ordinal))
        {
            return new MySqlChangeStreamException(
                $"Another reader connected with the server id {_serverId}, which ended this one. "
                + "Give each its own ChangeOptions.ServerId, or leave it unset.",
                error.Number, innerException: error);
        }

        return LostPosition().IsMatch(error.Message)
            ? MySqlSnapshotNeededException.Because(
                $"The stream's position is not in the server's binary log, which has been purged or reset. {said} "
                + ManagedServers.KeepLogLonger,
                error)
            : new MySqlChangeStreamException($"The binary log could not be read. {said}", error.Number, innerException: error);
    }
}
