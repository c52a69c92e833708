using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol;

/// <summary>Runs requests of the driver's own, one by one, and then a statement that depends on their answers.</summary>
/// <param name="protocol">The connection.</param>
/// <param name="sink">Hears of an inquiry that fails.</param>
/// <param name="inquiries">Each begins one request, whose rows are dropped.</param>
/// <param name="begin">Begins the statement, given the columns of each inquiry that had any.</param>
internal sealed class PrecededExchange(
    WireProtocol protocol, IResultSink sink, Func<IResultSink, Exchange>[] inquiries, Func<List<ColumnSet>, Exchange> begin)
    : Exchange, IResultSink
{
    private readonly List<ColumnSet> _answers = [];
    private Exchange? _inquiry;
    private Exchange? _statement;
    private int _asked;
    private bool _hasFailed;

    /// <summary>What to add to the server's error for an inquiry.</summary>
    public string? Explanation { get; init; }

    // An inquiry's failure, such as a deadlock, does to the session what the statement's own would.
    public override bool MayHaveRun => _statement?.MayHaveRun ?? _hasFailed;

    public bool IsAbandoned => false;

    public override WriteStep Write(OutputBuffer output)
    {
        if (_statement is not null)
            return _statement.Write(output);
        if (_inquiry is not null)
            return WriteStep.Waiting;
        if (sink.IsAbandoned)
            return WriteStep.Finished;
        if (_asked == inquiries.Length)
            return (_statement = begin(_answers)).Write(output);

        (_inquiry = inquiries[_asked++](this)).Write(output);
        return WriteStep.Waiting;
    }

    public override ReadStep Read(ReadOnlySpan<byte> message)
    {
        if (_statement is not null)
            return _statement.Read(message);
        if (_inquiry is null)
        {
            protocol.OnUnsolicited(message);
            return ReadStep.Continue;
        }

        ReadStep step = _inquiry.Read(message);
        if (step != ReadStep.Finished || _hasFailed)
            return step;

        _inquiry = null;
        protocol.OnFinished(ControlCommand.Fence, hasRun: false, error: null);
        return ReadStep.Write;
    }

    public void BeginRows(ColumnSet columns, bool areOutParameters = false) => _answers.Add(columns);

    public void AddRow(ReadOnlySpan<byte> row)
    {
    }

    public void EndResult(in ExecuteResult result)
    {
    }

    public void Fail(Exception error)
    {
        _hasFailed = true;
        bool isAboutSql = error is MySqlException { IsTransient: false } && !BlockPlace.WasSkipped(error);
        sink.Fail(isAboutSql && Explanation is not null ? ((MySqlException)error).Explain(Explanation) : error);
    }

    public IUpload StartUpload(UploadSource source, int chunkSize) => throw new InvalidOperationException("An inquiry uploads nothing.");
}
