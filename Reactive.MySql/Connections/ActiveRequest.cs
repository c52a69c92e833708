using Reactive.MySql.Protocol;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Connections;

/// <summary>A request while one connection works on it. It gathers what the exchange reads into chunks for the request's feed.</summary>
internal sealed class ActiveRequest(Request request, RowBatchBuilder rows) : IResultSink
{
    private ColumnSet? _columns;
    private UploadPump? _upload;
    private long _rowsWanted;
    private bool _startsResult;
    private bool _holdsOutParameters;

    public Request Request => request;

    /// <summary>Null if the request was refused before it began.</summary>
    public Exchange? Exchange { get; set; }

    public Exception? Error { get; private set; }

    /// <summary>Whether it awaits nothing more from the server. It still leaves the pipeline in its turn.</summary>
    public bool IsOver { get; set; }

    /// <summary>Whether a transaction was open, or would open, when it was sent.</summary>
    public bool RunsInTransaction { get; init; }

    /// <summary>Whether it has read from a stream of the caller's, which cannot be read again.</summary>
    public bool HasUploaded => _upload is not null;

    public bool AwaitsCaller => _upload is { State: UploadState.Pending };

    public bool IsAbandoned => request.IsAborted;

    /// <summary>The link of the list of finished requests.</summary>
    public ActiveRequest? Next { get; set; }

    public void BeginRows(ColumnSet columns, bool areOutParameters = false)
    {
        (_columns, _startsResult, _holdsOutParameters) = (columns, true, areOutParameters);
        _rowsWanted = request.Delivery == RowDelivery.Discard ? 0 : request.MaxRows > 0 ? request.MaxRows : long.MaxValue;
    }

    public void AddRow(ReadOnlySpan<byte> row)
    {
        if (_rowsWanted == 0)
        {
            if (request is { MaxRows: > 0, Delivery: not RowDelivery.Discard, IsAborted: false, OnlyReads: true })
                EndAtMaxRows();
            return;
        }

        _rowsWanted--;
        rows.Add(row);
        if (rows.IsFull)
            Flush();
    }

    public void NoteMissingIndex() => request.MissedIndex = true;

    public void EndResult(in ExecuteResult result)
    {
        request.Total = request.Total.Add(result);
        _startsResult |= _columns is null;
        Flush(result);
        _columns = null;
    }

    public void Fail(Exception error) => Error ??= error;

    public IUpload StartUpload(UploadSource source, int chunkSize) =>
        _upload = UploadPump.Start(source, chunkSize, request.Connection!.WakeWriter);

    /// <summary>Moves what has been gathered to the feed.</summary>
    public void Flush(ExecuteResult? summary = null)
    {
        if (request.Delivery == RowDelivery.Discard || request.IsAborted)
        {
            rows.Clear();
            _rowsWanted = 0;
        }
        else if (rows.Count > 0 || _startsResult || summary is not null)
        {
            request.RowCount += rows.Count;
            request.Feed.Add(new ResultChunk
            {
                Columns = _columns,
                Rows = rows.Count > 0 ? rows.Build(_columns!, pooled: request.Delivery != RowDelivery.KeptStream) : null,
                StartsResult = _startsResult,
                HoldsOutParameters = _holdsOutParameters && _columns is not null,
                Summary = summary,
            });
        }

        _startsResult = false;
    }

    /// <summary>Lets go of the request, whose answer has not begun to arrive and will be discarded.</summary>
    public Request Disown()
    {
        Request owned = request;
        request = new Request(owned.Command) { Group = owned.Group, Connection = owned.Connection };
        request.Feed.Abort(null);
        return owned;
    }

    public void StopUpload() => _upload?.Dispose();

    private void EndAtMaxRows()
    {
        Flush(default(ExecuteResult));
        request.Feed.CompleteEarly();
        ThreadPool.UnsafeQueueUserWorkItem(static connection => connection.OnAbandoned(), request.Connection!, preferLocal: false);
    }
}
