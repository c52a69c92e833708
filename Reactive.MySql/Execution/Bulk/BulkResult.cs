namespace Reactive.MySql;

/// <summary>What a bulk insert did.</summary>
/// <param name="RowsStored">The rows that the table took, altered ones included.</param>
/// <param name="RowsSkipped">The rows that it did not take, such as those with a duplicate key.</param>
/// <param name="WarningCount">How often the server skipped a row or altered a value.</param>
/// <param name="Warnings">The first of those warnings, at most 1,000. Their row numbers count the source's rows from 1.</param>
public sealed record BulkResult(long RowsStored, long RowsSkipped, long WarningCount, IReadOnlyList<MySqlWarning> Warnings);
