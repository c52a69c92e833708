namespace Reactive.MySql.Execution.Bulk;

/// <summary>The rows of a bulk insert, the columns that they fill, and how a row gives its values.</summary>
internal sealed record BulkSource<T>(TableColumn[] Columns, IAsyncEnumerable<T> Rows, Action<T, BulkRow> Write);
