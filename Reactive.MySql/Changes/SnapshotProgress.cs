namespace Reactive.MySql;

/// <summary>How far a snapshot in chunks has come. A checkpoint keeps it, so it counts on after a restart.</summary>
public sealed class SnapshotProgress
{
    internal SnapshotProgress(long rowsRead, long estimatedRows, int tablesLeft) =>
        (RowsRead, EstimatedRows, TablesLeft) = (rowsRead, estimatedRows, tablesLeft);

    /// <summary>The rows of all chunks so far, including those that a change delivered instead.</summary>
    public long RowsRead { get; }

    /// <summary>The rows of all its tables by the server's statistics, which can be far off; 0 if there are none.</summary>
    public long EstimatedRows { get; }

    /// <summary>The tables that have not been read to their end.</summary>
    public int TablesLeft { get; }
}
