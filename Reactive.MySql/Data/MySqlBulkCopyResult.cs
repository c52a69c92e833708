namespace Reactive.MySql.Data;

/// <summary>What a <see cref="MySqlBulkCopy"/> did.</summary>
public sealed class MySqlBulkCopyResult
{
    internal MySqlBulkCopyResult(BulkResult result) =>
        (RowsInserted, Warnings) = (int.CreateSaturating(result.RowsStored), result.Warnings);

    /// <summary>The rows that the table took. One that replaced another counts once.</summary>
    public int RowsInserted { get; }

    /// <summary>The first 1,000 warnings about rows that the server skipped or altered.</summary>
    public IReadOnlyList<MySqlWarning> Warnings { get; }
}
