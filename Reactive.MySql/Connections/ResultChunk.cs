using Reactive.MySql.Values;

namespace Reactive.MySql.Connections;

/// <summary>A stretch of one result: its start, a batch of its rows and its end, in any combination.</summary>
internal sealed class ResultChunk
{
    // Keeps a run of empty results from growing without limit.
    private const int Overhead = 256;
    private const int ColumnOverhead = 128;

    /// <summary>Null for a result that has no rows at all, such as an INSERT's.</summary>
    public ColumnSet? Columns { get; init; }

    public RowBatch? Rows { get; init; }

    public bool StartsResult { get; init; }

    /// <summary>Whether the one row holds a procedure's OUT and INOUT values.</summary>
    public bool HoldsOutParameters { get; init; }

    /// <summary>Set on the chunk that ends its result.</summary>
    public ExecuteResult? Summary { get; init; }

    /// <summary>About how much memory it holds. A server can fill column names and summaries as freely as rows.</summary>
    public long Size => Overhead + (Rows?.ByteCount ?? 0) + (StartsResult ? SizeOf(Columns) : 0) + (2L * (Summary?.Info?.Length ?? 0));

    /// <summary>The link of the queue in <see cref="ResultFeed"/>.</summary>
    public ResultChunk? Next { get; set; }

    private static long SizeOf(ColumnSet? columns)
    {
        long size = 0;
        foreach (MySqlColumn column in columns?.Items ?? [])
            size += ColumnOverhead + (2L * (column.Name.Length + column.OriginalName.Length + column.Table.Length
                + column.OriginalTable.Length + column.Database.Length));
        return size;
    }
}
