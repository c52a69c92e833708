using Google.Protobuf;
using Reactive.MySql.Protocol.Binding;
using Reactive.MySql.Protocol.X.Messages;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol.X;

/// <summary>
/// Runs SQL as text with literals. It is prepared only for a cursor, or for a procedure's OUT parameters: this protocol does not say
/// what types the server has given to placeholders, so none is known to be safe, and its rows are the same either way.
/// </summary>
internal sealed class SqlExchange(XProtocol protocol, Statement statement, IResultSink sink) : Exchange
{
    private readonly StreamArguments? _streams = StreamArguments.Of(statement.Arguments, protocol.State, sink);
    private Stage _stage;
    private int _acknowledgementsToSkip;
    private uint _id;
    private MySqlException? _prepareError;
    private bool _isKept;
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
                protocol.Framing.Write(output, ClientFrame.CloseCursor, new Release { Id = _id });
                _stage = Stage.AwaitingClose;
                return WriteStep.Sent;
            default:
                return _stage == Stage.AwaitingResults && !_usesCursor ? WriteStep.Sent : WriteStep.Waiting;
        }
    }

    private WriteStep Start(OutputBuffer output)
    {
        // A Prepare that fails, as it may for want of room, would fail the whole block.
        Statement gathered = statement with { Arguments = Arguments };
        bool mayPrepare = protocol.Prepared.MayPrepare(gathered) && (MustPrepare || !protocol.Blocks.IsOpen);
        NeededPlaceholders? needed = mayPrepare ? NeededPlaceholders.Of(gathered, protocol.State, carriesBytes: false) : null;
        _usesCursor = mayPrepare && statement.WantsCursor(Options);
        if (needed is null && !_usesCursor)
            return WriteText(output);

        _isKept = Arguments.Length == 0 && protocol.Prepared.CanKeep(statement);
        PreparedStatement? cached = _isKept ? protocol.Prepared.Find(statement) : null;
        _id = cached?.Id ?? protocol.NextStatementId();
        var run = new RunPrepared { Id = _id };
        foreach (BoundValue parameter in needed?.Parameters ?? [])
            run.Arguments.Add(Variants.Of(Scalars.Of(parameter, protocol.State.Values)));
        return WritePrepared(output, run, isNew: cached is null, needed?.Markers);
    }

    // The client chooses the id, so a new statement is prepared and run in one round trip.
    private WriteStep WritePrepared(OutputBuffer output, RunPrepared run, bool isNew, string?[]? markers)
    {
        IMessage execute = _usesCursor ? NextRows(new() { Kind = CursorStep.Types.Source.Types.Kind.Prepared, Statement = run }) : run;
        PrepareText? prepare = !isNew ? null : new PrepareText
        {
            Id = run.Id,
            Body = new() { Kind = PrepareText.Types.Body.Types.Kind.Text, Statement = Encode(markers) },
        };
        protocol.Framing.CheckSize(execute);
        protocol.Framing.CheckSize(prepare);

        WriteDeallocations(output);
        if (isNew)
            protocol.Framing.Write(output, ClientFrame.Prepare, prepare);
        protocol.Framing.Write(output, _usesCursor ? ClientFrame.OpenCursor : ClientFrame.RunPrepared, execute);
        _stage = isNew ? Stage.AwaitingPrepare : Stage.AwaitingResults;
        MayHaveRun = true;
        return WriteNext(output);
    }

    private WriteStep WriteText(OutputBuffer output)
    {
        RunText run = Encode(markers: null);
        protocol.Framing.CheckSize(run);
        WriteDeallocations(output);
        protocol.Framing.Write(output, ClientFrame.RunText, run);
        (_stage, MayHaveRun, _usesCursor) = (Stage.AwaitingResults, true, false);
        return WriteStep.Sent;
    }

    private RunText Encode(string?[]? markers)
    {
        SqlText.WriteWithLiterals(protocol.TextBuffer, statement.Parsed, Arguments, protocol.State.Values, markers);
        return new RunText { Text = UnsafeByteOperations.UnsafeWrap(protocol.TextBuffer.WrittenMemory) };
    }

    // A block that has failed would skip them, and the statements would stay on the server.
    private void WriteDeallocations(OutputBuffer output)
    {
        for (; !protocol.Blocks.IsOpen && protocol.Prepared.ToClose.TryDequeue(out uint id); _acknowledgementsToSkip++)
            protocol.Framing.Write(output, ClientFrame.Deallocate, new Release { Id = id });
    }

    private CursorStep NextRows(CursorStep.Types.Source? source = null) =>
        new() { Id = _id, Source = source, Rows = (ulong)Options.DefaultFetchSize };

    private ReadStep ReadPrepareReply(ReadOnlySpan<byte> message)
    {
        _prepareError = protocol.Framing.Errors.ReadAcknowledgement(message);
        if (_prepareError is not null)
        {
            (_stage, MayHaveRun) = (Stage.AwaitingRefusal, false);
            return ReadStep.Continue;
        }

        if (!_isKept)
            protocol.Prepared.ToClose.Enqueue(_id);
        else
            protocol.Prepared.Add(_id, statement, []);
        _stage = Stage.AwaitingResults;
        return ReadStep.Write;
    }

    private ReadStep FallBack(MySqlException error)
    {
        protocol.Prepared.OnPrepareRefused(error);
        if (protocol.Prepared.MayRunAsText(error, statement))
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
