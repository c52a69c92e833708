using Reactive.MySql.Protocol;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Tests.Protocol;

/// <summary>Writes down what an exchange reports, one line for each event.</summary>
internal sealed class RecordingSink : IResultSink
{
    private ColumnSet _columns;

    public List<string> Events { get; } = [];

    public bool IsAbandoned { get; set; }

    public void BeginRows(ColumnSet columns, bool areOutParameters = false)
    {
        _columns = columns;
        Events.Add($"{(areOutParameters ? "out" : "columns")} {string.Join(",", columns.Columns.Select(column => column.Name))}");
    }

    public void AddRow(ReadOnlySpan<byte> row)
    {
        var builder = new RowBatchBuilder();
        builder.Add(row);
        Row values = builder.Build(_columns, pooled: false)[0];
        Events.Add($"row {string.Join(",", Enumerable.Range(0, values.FieldCount).Select(i => values.Get<string>(i) ?? "NULL"))}");
    }

    public void EndResult(in ExecuteResult result) => Events.Add($"end {result.AffectedRows} {result.LastInsertId}");

    public void Fail(Exception error) => Events.Add($"error {(error as MySqlException)?.Number} {error.Message}");

    public IUpload StartUpload(UploadSource source, int chunkSize) => throw new NotSupportedException("The script has no upload.");
}
