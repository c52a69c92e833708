using Google.Protobuf;
using Reactive.MySql.Protocol.X.Messages;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol.X;

/// <summary>
/// Runs SQL as text, as a prepared statement or through a cursor. The server rounds a double that is passed beside unprepared
/// text to six digits, so values are either written into the text by the driver or bound to a prepared statement.
/// </summary>
internal sealed class SqlExchange(XProtocol protocol, Statement statement, IResultSink sink) : Exchange
{
    private readonly StreamArguments? _streams = StreamArguments.Of(statement.Arguments, protocol.State, sink);
    private Stage _stage;
    private int _acknowledgementsToSkip;
    private PreparedStatement? _prepared;
    private MySqlException? _prepareError;
    private bool _isKept;
    private bool _isRenewal;
    private bool _usesCursor;

    private enum Stage
    {
        Start,
        AwaitingPrepare,
        AwaitingRefusal,
        FallingBack,
        AwaitingResults,
        Suspended,
        Exhausted,
        AwaitingClose,
    }

    private BoundValue[] Arguments => _streams?.Arguments ?? statement.Arguments;

    private MySqlOptions Options => protocol.Options;

    private bool MustPrepare => statement.Settings is { MustPrepare: true };

    public override WriteStep Write(OutputBuffer output)
    {
        try
        {
            return WriteNext(output);
        }
        finally
        {
            protocol.TextBuffer.Clear();
        }
    }

    public override ReadStep Read(ReadOnlySpan<byte> message)
    {
        if (_acknowledgementsToSkip > 0)
        {
            _ = protocol.Framing.Errors.ReadAcknowledgement(message);
            _acknowledgementsToSkip--;
            return ReadStep.Continue;
        }

        switch (_stage)
        {
            case Stage.AwaitingResults:
                ReplyProgress progress = protocol.Replies.Read(message, sink);
                return progress == ReplyProgress.More ? ReadStep.Continue : EndReply(progress);
            case Stage.AwaitingPrepare:
                return ReadPrepareReply(message);
            case Stage.AwaitingRefusal:
                return protocol.Framing.Errors.ReadAcknowledgement(message) is null
                    ? throw Failures.Unexpected(message)
                    : FallBack(_prepareError!);
            case Stage.AwaitingClose:
                _ = protocol.Framing.Errors.ReadAcknowledgement(message);
                return ReadStep.Finished;
            default:
                protocol.OnUnsolicited(message);
                return ReadStep.Continue;
        }
    }

    // Any other value would reach a prepared statement as a string, and be computed with as one.
    private static bool KeepsItsType(BoundValue value) => value.Kind
        is BoundKind.Null or BoundKind.Boolean or BoundKind.Int64 or BoundKind.UInt64 or BoundKind.Single or BoundKind.Double
        or BoundKind.Text or BoundKind.Json;

    private WriteStep WriteNext(OutputBuffer output)
    {
        switch (_stage)
        {
            case Stage.Start or Stage.FallingBack when sink.IsAbandoned:
                return WriteStep.Finished;
            case Stage.Start:
                return _streams?.TryGather() == false ? WriteStep.Waiting : Start(output);
            case Stage.FallingBack:
                return WriteText(output);
            case Stage.Suspended when !sink.IsAbandoned:
                protocol.Framing.Write(output, ClientFrame.Fetch, NextRows());
                _stage = Stage.AwaitingResults;
                return WriteStep.Waiting;
            case Stage.Suspended or Stage.Exhausted:
                if (_stage == Stage.Suspended)
                    protocol.Replies.End();
                protocol.Framing.Write(output, ClientFrame.CloseCursor, new Release { Id = _prepared!.Id });
                _stage = Stage.AwaitingClose;
                return WriteStep.Sent;
            default:
                return (_stage == Stage.AwaitingResults || _isRenewal) && !_usesCursor ? WriteStep.Sent : WriteStep.Waiting;
        }
    }

    private WriteStep Start(OutputBuffer output)
    {
        bool mayPrepare = protocol.Prepared.ShouldPrepare(statement);

        // The X Plugin miscounts the placeholders of a statement that has one in an executable comment.
        bool binds = MustPrepare
            || (mayPrepare && Arguments.Length > 0 && Array.TrueForAll(Arguments, KeepsItsType) && !statement.Parsed.HasExecutableComment);

        // A Prepare that fails, as it may for want of room, would fail the whole block.
        bool isInBlock = protocol.Blocks.IsOpen;
        _usesCursor = mayPrepare && !isInBlock && statement.WantsCursor(Options);
        if (!binds && !_usesCursor)
            return WriteText(output);

        var run = new RunPrepared();
        ushort[] types = new ushort[binds ? Arguments.Length : 0];
        for (int i = 0; i < types.Length; i++)
        {
            Scalar value = Scalars.Of(Arguments[i], protocol.State.Values);
            types[i] = Arguments[i].IsNull ? PreparedStatement.AnyType : (ushort)(PreparedStatement.AnyType + (int)value.Kind);
            run.Arguments.Add(Variants.Of(value));
        }

        bool isReusable = types.Length == Arguments.Length;
        _prepared = isReusable ? protocol.Prepared.Find(statement.Text, types) : null;

        // Its column's type may have changed. It has been prepared before, so it needs no fallback and others may follow at once.
        _isRenewal = _prepared is not null && DerivedTypes.MayConvert(Arguments);
        _isKept = _prepared is not null || (isReusable && protocol.Prepared.CanKeep(statement));
        if (_prepared is null && !MustPrepare && !_usesCursor && (isInBlock || !_isKept))
            return WriteText(output);

        bool isNew = _prepared is null || _isRenewal;
        _prepared ??= new PreparedStatement(protocol.NextStatementId(), protocol.State.Database, statement.Text, types);
        run.Id = _prepared.Id;
        return WritePrepared(output, run, isNew, withLiterals: !binds);
    }

    // The client chooses the id, so a new statement is prepared and run in one round trip. An id that is in use is replaced.
    private WriteStep WritePrepared(OutputBuffer output, RunPrepared run, bool isNew, bool withLiterals)
    {
        IMessage execute = _usesCursor ? NextRows(new() { Kind = CursorStep.Types.Source.Types.Kind.Prepared, Statement = run }) : run;
        PrepareText? prepare = !isNew ? null : new PrepareText
        {
            Id = run.Id,
            Body = new() { Kind = PrepareText.Types.Body.Types.Kind.Text, Statement = Encode(withLiterals) },
        };
        protocol.Framing.CheckSize(execute);
        protocol.Framing.CheckSize(prepare);

        WriteDeallocations(output);
        if (isNew)
            protocol.Framing.Write(output, ClientFrame.Prepare, prepare);
        protocol.Framing.Write(output, _usesCursor ? ClientFrame.OpenCursor : ClientFrame.RunPrepared, execute);
        (_stage, MayHaveRun) = (isNew ? Stage.AwaitingPrepare : Stage.AwaitingResults, true);
        return WriteNext(output);
    }

    private WriteStep WriteText(OutputBuffer output)
    {
        RunText run = Encode(withLiterals: true);
        protocol.Framing.CheckSize(run);
        WriteDeallocations(output);
        protocol.Framing.Write(output, ClientFrame.RunText, run);
        (_stage, MayHaveRun, _usesCursor) = (Stage.AwaitingResults, true, false);
        return WriteStep.Sent;
    }

    private RunText Encode(bool withLiterals)
    {
        SqlText.WriteWithLiterals(protocol.TextBuffer, statement.Parsed, withLiterals ? Arguments : [], protocol.State.Values);
        return new RunText { Text = UnsafeByteOperations.UnsafeWrap(protocol.TextBuffer.WrittenMemory) };
    }

    // A block that has failed would skip them, and the statements would stay on the server.
    private void WriteDeallocations(OutputBuffer output)
    {
        for (; !protocol.Blocks.IsOpen && protocol.Prepared.ToClose.TryDequeue(out uint id); _acknowledgementsToSkip++)
            protocol.Framing.Write(output, ClientFrame.Deallocate, new Release { Id = id });
    }

    private CursorStep NextRows(CursorStep.Types.Source? source = null) =>
        new() { Id = _prepared!.Id, Source = source, Rows = (ulong)Options.DefaultFetchSize };

    private ReadStep ReadPrepareReply(ReadOnlySpan<byte> message)
    {
        _prepareError = protocol.Framing.Errors.ReadAcknowledgement(message);
        if (_prepareError is not null)
        {
            (_stage, MayHaveRun) = (Stage.AwaitingRefusal, false);
            if (_isRenewal)
                protocol.Prepared.Close(_prepared!);
            return ReadStep.Continue;
        }

        if (!_isKept)
            protocol.Prepared.ToClose.Enqueue(_prepared!.Id);
        else if (!_isRenewal)
            protocol.Prepared.Add(_prepared!);
        _stage = Stage.AwaitingResults;
        return ReadStep.Write;
    }

    private ReadStep FallBack(MySqlException error)
    {
        if (protocol.Prepared.RecoversAsText(error, statement) && !MustPrepare && !_isRenewal)
        {
            _stage = Stage.FallingBack;
            return ReadStep.Write;
        }

        protocol.Replies.End(error);
        sink.Fail(error);
        return ReadStep.Finished;
    }

    private ReadStep EndReply(ReplyProgress progress)
    {
        if (_usesCursor)
        {
            _stage = progress == ReplyProgress.Suspended ? Stage.Suspended : Stage.Exhausted;
            return ReadStep.Write;
        }

        if (progress == ReplyProgress.Suspended)
            throw new MySqlProtocolException("The server opened a cursor that was not asked for.");
        if (progress == ReplyProgress.Failed && protocol.Replies.Error is { Code: MySqlErrorCode.SyntaxError } error
            && statement.Traits.HasFlag(SqlTraits.SeveralStatements))
            error.Explain(
                "The X Protocol takes one statement at a time: "
                + "send each by itself or as a batch, or use mysql:// with allowMultiQueries=true.");
        return ReadStep.Finished;
    }
}
