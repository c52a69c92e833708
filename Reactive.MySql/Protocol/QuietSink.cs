using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol;

/// <summary>Takes an answer that no caller reads, and keeps only its error.</summary>
internal class QuietSink : IResultSink
{
    public Exception? Error { get; private set; }

    public bool IsAbandoned => false;

    public virtual void BeginRows(ColumnSet columns, bool areOutParameters = false)
    {
    }

    public virtual void AddRow(ReadOnlySpan<byte> row)
    {
    }

    public void EndResult(in ExecuteResult result)
    {
    }

    public virtual void Fail(Exception error) => Error = error;

    public IUpload StartUpload(UploadSource source, int chunkSize) => throw new InvalidOperationException("An inquiry uploads nothing.");
}
