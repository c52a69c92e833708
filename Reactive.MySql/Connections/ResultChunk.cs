using Reactive.MySql.Values;

namespace Reactive.MySql.Connections;

/// <summary>A stretch of one result: its start, a batch of its rows and its end, in any combination.</summary>
internal sealed class ResultChunk
{
    // Keeps a run of empty results from growing without limit.
    private const int Overhead = 256;

    /// <summary>Null for a result that has no rows at all, such as an INSERT's.</summary>
    public ColumnSet? Columns { get; init; }

    public RowBatch? Rows { get; init; }

    public bool StartsResult { get; init; }

    /// <summary>Whether the one row holds a procedure's OUT and INOUT values.</summary>
    public bool HoldsOutParameters { get; init; }

    /// <summary>Set on the chunk that ends its result.</summary>
    public ExecuteResult? Summary { get; init; }

    public int Size => Overhead + (Rows?.ByteCount ?? 0);

    /// <summary>The link of the queue in <see cref="ResultFeed"/>.</summary>
    public ResultChunk? Next { get; set; }
}
