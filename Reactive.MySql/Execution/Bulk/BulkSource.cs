namespace Reactive.MySql.Execution.Bulk;

/// <summary>The rows of a bulk insert, the columns that they fill, and how a row gives its values.</summary>
internal sealed record BulkSource<T>(TableColumn[] Columns, IAsyncEnumerable<T> Rows, Action<T, BulkRow> Write)
{
    /// <summary>For a file, what its rows said. A file's values are never rounded to fit: 1.234 there may mean 1234.</summary>
    public SentRecords? Records { get; init; }

    /// <summary>What the server computes from the fields, some of which may then be variables.</summary>
    public BulkAssignments? Assignments { get; init; }
}

/// <summary>The SET clause of a LOAD DATA: the columns that it fills, and the application's SQL for them.</summary>
internal sealed record BulkAssignments(TableColumn[] Columns, Sql[] Expressions);
