using System.Runtime.ExceptionServices;
using Reactive.MySql.Changes.Log;
using Reactive.MySql.Connections;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Protocol.Binlog.Positions;
using Reactive.MySql.Values;

namespace Reactive.MySql.Changes.Chunks;

/// <summary>Reads chunks with plain SELECTs, on a connection beside the dump's. Between them it holds nothing on the server.</summary>
internal sealed class ChunkReader(LogSource source, LogConnection connection) : IDisposable
{
    private const int FirstRows = 128;
    private const int MostRows = 8192;
    private const int WantedBytes = 2 * 1024 * 1024;

    private ChunkKey? _key;
    private LogPosition? _visible;
    private int _limit = FirstRows;

    public static async Task<ChunkReader> OpenAsync(LogSource source)
    {
        LogConnection connection = await source.Connection.OpenSiblingAsync().ConfigureAwait(false);
        try
        {
            await connection.QueryAsync($"SET autocommit = 1").ConfigureAwait(false);
            await connection.QueryAsync($"SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED").ConfigureAwait(false);
            return new ChunkReader(source, connection);
        }
        catch
        {
            connection.Dispose();
            throw;
        }
    }

    /// <summary>Has the table described again before its next chunk.</summary>
    public void ForgetKey() => _key = null;

    /// <param name="table">What to read.</param>
    /// <param name="cursor">Where its last chunk ended.</param>
    /// <param name="stream">Where the stream stands. The rows are no older than that.</param>
    public async Task<Chunk> ReadAsync(TableName table, CopyCursor? cursor, LogPosition stream)
    {
        if (stream != _visible)
            await connection.WaitUntilVisibleAsync(stream).ConfigureAwait(false);
        _visible = stream;
        try
        {
            if (_key?.Table != table)
                (_key, _limit) = (await ChunkKey.ReadAsync(connection, table).ConfigureAwait(false), FirstRows);
            if (cursor is not null && cursor.Key != _key.ToString())
                return new Chunk(table, await ReadEndAsync().ConfigureAwait(false), null, []) { HasOtherKey = true };

            (List<RowBatch> rows, bool isLast) = await SelectAsync(_key.Select(cursor?.Values, _limit)).ConfigureAwait(false);
            return new Chunk(table, await ReadEndAsync().ConfigureAwait(false), _key, rows)
            {
                Next = isLast ? null : _key.CursorAt(rows[^1], rows[^1].Count - 1),
            };
        }
        catch (MySqlException error) when (!Retries.MayPass(error))
        {
            var failure = ExceptionDispatchInfo.Capture(error);
            return new Chunk(table, await ReadEndAsync().ConfigureAwait(false), null, []) { Failure = failure };
        }
    }

    public void Dispose() => connection.Dispose();

    private async Task<LogPosition> ReadEndAsync() => source.LimitToLog(await source.ReadPositionAsync(connection).ConfigureAwait(false));

    // The next chunk is sized by this one's rows. Where they suddenly grow, those past the limit are left for later.
    private async Task<(List<RowBatch> Rows, bool IsLast)> SelectAsync(Sql select)
    {
        List<RowBatch> kept = [];
        long bytes = 0;
        int count = 0;
        bool hasLeftSome = false;
        Request query = connection.StartSelect(select);
        for (ResultChunk? part = await connection.ReadAsync(query).ConfigureAwait(false); part is not null;
            part = await connection.ReadAsync(query).ConfigureAwait(false))
        {
            if (part.Rows is not { Count: > 0 } rows)
                continue;
            hasLeftSome = bytes > 4 * WantedBytes;
            if (hasLeftSome)
                continue;
            kept.Add(rows);
            bytes += rows.ByteCount;
            count += rows.Count;
        }

        bool isLast = count < _limit && !hasLeftSome;
        _limit = (int)Math.Clamp((long)WantedBytes * count / Math.Max(bytes, 1), 1, Math.Min(8 * _limit, MostRows));
        return (kept, isLast);
    }
}
