using Reactive.MySql.Protocol.Binding;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol.Scripts;

/// <summary>
/// Sends a script's statements in rounds, and usually needs one. A round is either several statements in one text, of which the server
/// runs none after the first that fails, or one statement as it would go by itself.
/// </summary>
internal sealed class ScriptExchange(WireProtocol protocol, Statement[] statements, IResultSink sink) : Exchange, IResultSink
{
    private Exchange? _round;
    private GatedSink? _guarded;
    private Course _course;
    private bool _isJoined;
    private bool _isRoundSent;

    /// <summary>The index of a statement that must go alone, whatever the planner would say.</summary>
    private int _alone = -1;

    private enum Course
    {
        Delivering,

        /// <summary>The rest of the round's answer is dropped, and its statements go again. They are all reads, or have not run.</summary>
        Repeating,
        Failed,
    }

    /// <summary>How many statements have succeeded.</summary>
    public int Completed { get; private set; }

    public override bool MayHaveRun => Completed > 0 || _round is { MayHaveRun: true };

    bool IResultSink.IsAbandoned => sink.IsAbandoned;

    private Statement Current => Completed < statements.Length
        ? statements[Completed]
        : throw new MySqlProtocolException("The server answered a script with more results than it has statements.");

    public override WriteStep Write(OutputBuffer output)
    {
        if (_round is null && sink.IsAbandoned)
            return WriteStep.Finished;
        if (_isRoundSent)
            return WriteStep.Waiting;

        _round ??= NextRound();
        WriteStep step = _round.Write(output);
        _isRoundSent = step == WriteStep.Sent;
        return _isRoundSent ? WriteStep.Waiting : step;
    }

    public override ReadStep Read(ReadOnlySpan<byte> message)
    {
        if (_round is null)
        {
            protocol.OnUnsolicited(message);
            return ReadStep.Continue;
        }

        ReadStep step = _round.Read(message);
        return step == ReadStep.Finished ? EndRound() : step;
    }

    void IResultSink.BeginRows(ColumnSet columns, bool areOutParameters)
    {
        if (_course != Course.Delivering)
            return;

        Statement query = Current;
        bool hasFloat = protocol.FloatResults.Learn(query, columns);
        if (hasFloat && _isJoined && protocol.Options.UseServerPrepStmts && MayRepeatTheRest())
            _course = Course.Repeating;
        else
            sink.BeginRows(columns, areOutParameters);
    }

    void IResultSink.AddRow(ReadOnlySpan<byte> row)
    {
        if (_course == Course.Delivering)
            sink.AddRow(row);
    }

    void IResultSink.NoteMissingIndex() => sink.NoteMissingIndex();

    void IResultSink.EndResult(in ExecuteResult result)
    {
        if (_course != Course.Delivering)
            return;
        _ = Current;
        Completed++;
        sink.EndResult(result);
    }

    void IResultSink.Fail(Exception error)
    {
        // A proxy that refuses to switch scripts on finds a syntax error in one, and runs none of it.
        bool wasNoScript = _isJoined && error is MySqlException { Code: MySqlErrorCode.SyntaxError } && !protocol.CanRunInScript(Current);
        if (wasNoScript || (_course == Course.Repeating && ColumnInquiry.IsAboutSql(error)))
        {
            _course = Course.Repeating;
            return;
        }

        _course = Course.Failed;
        sink.Fail(error);
    }

    IUpload IResultSink.StartUpload(UploadSource source, int chunkSize) => sink.StartUpload(source, chunkSize);

    private bool MayRepeatTheRest() => !Current.LooksBack
        && statements.Skip(Completed).All(static statement => statement.Parsed.ScriptRole != ScriptRole.Write);

    private Exchange NextRound()
    {
        List<ColumnForm> trusted = [];
        List<Statement> joined = Completed == _alone ? [] : ScriptPlanner.Take(protocol, statements.AsSpan(Completed), trusted);
        _course = Course.Delivering;
        _isJoined = joined.Count > 1;
        _guarded = null;
        if (!_isJoined)
            return ValueBinding.Execute(protocol, Current, this, isInScript: true);
        if (trusted.Count == 0)
            return protocol.ExecuteScript([.. joined], this);

        _guarded = GatedSink.OpenAfterOneResult(this);
        return protocol.ExecuteScript([ColumnGuard.For(trusted), .. joined], _guarded);
    }

    private ReadStep EndRound()
    {
        if (_guarded?.Error is { } refusal)
        {
            _course = Course.Repeating;
            ((IResultSink)this).Fail(refusal);
        }

        if (_course == Course.Failed || Completed == statements.Length)
            return ReadStep.Finished;

        if (_course == Course.Repeating)
            _alone = Completed;
        _round = null;
        _isRoundSent = false;
        protocol.OnFinished(ControlCommand.Fence, hasRun: false, error: null);
        return ReadStep.Write;
    }
}
