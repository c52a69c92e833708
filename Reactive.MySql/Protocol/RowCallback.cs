using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol;

/// <summary>Takes the rows of a query that the driver runs for itself inside an exchange.</summary>
/// <param name="onRow">Called on the actor for each row.</param>
/// <param name="outer">Hears of a failure.</param>
/// <param name="reportsResult">Whether <paramref name="outer"/> also hears of the result's end.</param>
internal sealed class RowCallback(Action<Row> onRow, IResultSink outer, bool reportsResult) : IResultSink
{
    private ColumnSet? _columns;

    public bool IsAbandoned => false;

    public void BeginRows(ColumnSet columns, bool areOutParameters = false) => _columns = columns;

    public void AddRow(ReadOnlySpan<byte> row) => onRow(RowBatch.Single(_columns!, row));

    public void EndResult(in ExecuteResult result)
    {
        if (reportsResult)
            outer.EndResult(result);
    }

    public void Fail(Exception error) => outer.Fail(error);

    public IUpload StartUpload(UploadSource source, int chunkSize) => outer.StartUpload(source, chunkSize);
}
