using System.Runtime.ExceptionServices;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Protocol.Binlog.Positions;
using Reactive.MySql.Values;

namespace Reactive.MySql.Changes.Chunks;

/// <summary>
/// Rows that were read after the stream's position and before <see cref="End"/>, at a moment that nobody knows. Those that no change
/// touches on the way there are the same at every such moment. The others are struck out, since their changes carry them whole.
/// </summary>
internal sealed class Chunk(TableName table, LogPosition end, ChunkKey? key, List<RowBatch> batches)
{
    private readonly HashSet<(RowBatch Batch, int Row)> _struck = [];
    private Dictionary<string, (RowBatch Batch, int Row)>? _rows;

    public TableName Table => table;

    public LogPosition End => end;

    public int Count => batches.Sum(batch => batch.Count);

    /// <summary>Where the next chunk begins; null if the table ends here.</summary>
    public CopyCursor? Next { get; init; }

    /// <summary>Whether the table's key is no longer the one that the cursor was taken from.</summary>
    public bool HasOtherKey { get; init; }

    /// <summary>Why the table could not be read. A statement before <see cref="End"/> may yet explain that.</summary>
    public ExceptionDispatchInfo? Failure { get; init; }

    /// <summary>Whether something other than a change of single rows has happened to the table, so that it must be read again.</summary>
    public bool IsSpoiled { get; set; }

    public void StrikeOut(RowBatch? changed)
    {
        if (changed is null || IsSpoiled || batches.Count == 0)
            return;
        if (key!.Locate(changed.Columns) is not { } ordinals)
        {
            IsSpoiled = true;
            return;
        }

        _rows ??= IndexRows();
        for (int i = 0; i < changed.Count; i++)
        {
            if (_rows.TryGetValue(ChunkKey.Identify(changed, i, ordinals), out (RowBatch, int) row))
                _struck.Add(row);
        }
    }

    public IEnumerable<RowBatch> ListUntouched() => _struck.Count == 0 ? batches : batches.Select(Sift).Where(batch => batch.Count > 0);

    private Dictionary<string, (RowBatch, int)> IndexRows()
    {
        var rows = new Dictionary<string, (RowBatch, int)>(Count);
        int[] ordinals = key!.Locate(batches[0].Columns)!;
        foreach (RowBatch batch in batches)
        {
            for (int i = 0; i < batch.Count; i++)
                rows[ChunkKey.Identify(batch, i, ordinals)] = (batch, i);
        }

        return rows;
    }

    private RowBatch Sift(RowBatch batch)
    {
        var kept = new RowBatchBuilder();
        for (int i = 0; i < batch.Count; i++)
        {
            if (!_struck.Contains((batch, i)))
                kept.Add(batch.GetRowBytes(i));
        }

        return kept.Build(batch.Columns, pooled: false);
    }
}
