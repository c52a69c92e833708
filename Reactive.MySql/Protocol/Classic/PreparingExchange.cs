using Reactive.MySql.Protocol.Binding;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol.Classic;

/// <summary>
/// Prepares a statement that is not cached, and runs it. Its values are literals, apart from those that need a placeholder.
/// Rows are worth a prepare, since binary ones are faster and keep every digit of a FLOAT. Where the statement's id can be guessed,
/// the execution goes in the same round trip.
/// </summary>
internal sealed class PreparingExchange(ClassicProtocol protocol, Statement statement, NeededPlaceholders? needed, IResultSink sink)
    : Exchange
{
    private const int UnknownStatement = 1243;

    private readonly PrepareReply _reply = new(protocol);
    private Stage _stage;
    private uint? _guess;
    private PreparedStatement? _cached;

    /// <summary>Runs the statement once its id is known, or as text if it cannot be prepared.</summary>
    private Exchange? _rest;

    private enum Stage
    {
        Start,
        AwaitingPrepare,

        /// <summary>The prepare has succeeded, and the first packet of the next reply will show whether the guess was right.</summary>
        AwaitingGuess,
        ReadingResults,
        DroppingWrongAnswer,
        HandedOn,
    }

    /// <summary>Whether it repeats a prepare that was refused.</summary>
    private bool IsRepeat { get; init; }

    public override bool MayHaveRun => _rest?.MayHaveRun ?? (_guess is not null && _reply.Error is null && _stage != Stage.HandedOn);

    private BoundValue[] Parameters => needed?.Parameters ?? [];

    private bool IsKept => statement.Arguments.Length == 0 && protocol.Prepared.CanKeep(statement);

    public override WriteStep Write(OutputBuffer output)
    {
        if (_rest is not null)
            return _rest.Write(output);
        if (_stage != Stage.Start)
            return _stage == Stage.ReadingResults ? WriteStep.Sent : WriteStep.Waiting;
        if (sink.IsAbandoned)
            return WriteStep.Finished;

        uint? guess = MayGuess() ? protocol.Ids.Guess(hasParameters: needed is not null) : null;
        protocol.WritePrepare(output, statement, needed?.Markers);
        _stage = Stage.AwaitingPrepare;
        if (guess is not null)
            WriteGuessedExecute(output, guess.Value);
        return WriteStep.Waiting;
    }

    public override ReadStep Read(ReadOnlySpan<byte> message)
    {
        switch (_stage)
        {
            case Stage.ReadingResults:
                return ReadResults(message, sink) ? ReadStep.Finished : ReadStep.Continue;
            case Stage.AwaitingPrepare:
                return _reply.Read(message) ? OnPrepareAnswered() : ReadStep.Continue;
            case Stage.AwaitingGuess:
                return ReadFirstOfGuess(message);
            case Stage.DroppingWrongAnswer:
                return ReadResults(message, new QuietSink()) ? HandOn() : ReadStep.Continue;
            case Stage.HandedOn:
                return _rest!.Read(message);
            default:
                protocol.OnUnsolicited(message);
                return ReadStep.Continue;
        }
    }

    // A wrong guess is an error on the server, which would change what the statement reads of the one before it.
    private bool MayGuess() => !IsRepeat && protocol.AllowsPipelining && !statement.WantsCursor(protocol.Options)
        && !statement.LooksBack && !Array.Exists(Parameters, static value => value.Kind == BoundKind.Stream);

    private void WriteGuessedExecute(OutputBuffer output, uint guess)
    {
        try
        {
            PreparedExchange.WriteExecute(output, protocol, guess, statement, Parameters);
        }
        catch (Exception error) when (error is ArgumentException or MySqlException)
        {
            // The prepare is on its way. The usual path meets the same error once that has been answered.
            output.DropUncommitted();
            return;
        }

        _guess = guess;
        if (!IsKept)
            protocol.WriteClose(output, guess);
    }

    private ReadStep OnPrepareAnswered()
    {
        if (_reply.Error is MySqlConnectionException)
        {
            sink.Fail(_reply.Error);
            return ReadStep.Finished;
        }

        if (_reply.Error is null && _reply.ParameterCount != Parameters.Length)
            throw new MySqlProtocolException(
                $"The server found {_reply.ParameterCount} placeholder(s) in a statement that has {Parameters.Length}.");
        if (_reply.Error is null && IsKept)
            _cached = protocol.Prepared.Add(_reply.Id, statement, []);
        if (_guess is null)
            return HandOn();

        protocol.Framing.Decoder.StartReply();
        _stage = Stage.AwaitingGuess;
        return ReadStep.Continue;
    }

    private ReadStep ReadFirstOfGuess(ReadOnlySpan<byte> message)
    {
        bool isRight = _reply.Error is null && (_guess == StatementIds.LastPrepared
            ? message is not [StatusPackets.Error, UnknownStatement & 0xFF, UnknownStatement >> 8, ..]
            : _guess == _reply.Id);
        if (isRight)
        {
            protocol.Ids.OnHit();
            _stage = Stage.ReadingResults;
            return ReadResults(message, sink) ? ReadStep.Finished : ReadStep.Write;
        }

        if (_reply.Error is null)
            protocol.Ids.OnMiss();

        // The close that went with the guess may have hit a statement that was prepared just ahead of this one.
        protocol.Prepared.Close(_guess!.Value);
        _stage = Stage.DroppingWrongAnswer;
        return Read(message);
    }

    private bool ReadResults(ReadOnlySpan<byte> message, IResultSink into) =>
        PreparedExchange.ReadResults(protocol, statement, message, into) switch
        {
            ResultProgress.More => false,
            ResultProgress.Done => true,
            _ => throw new MySqlProtocolException("The server opened a cursor that was not asked for."),
        };

    private ReadStep HandOn()
    {
        _stage = Stage.HandedOn;
        _rest = _reply.Error switch
        {
            null => new PreparedExchange(protocol, statement, _reply.Id, _cached, Parameters, sink),
            { } error when protocol.Prepared.MayRunAsText(error, statement) => protocol.ExecuteAsText(statement, sink),

            // The server's complaint about the guess has replaced the real error in what SHOW WARNINGS would give.
            { } error when _guess is not null && ColumnInquiry.IsAboutSql(error) =>
                new PreparingExchange(protocol, statement, needed, sink) { IsRepeat = true },
            _ => null,
        };
        if (_rest is null)
        {
            sink.Fail(_reply.Error!);
            return ReadStep.Finished;
        }

        protocol.Prepared.OnPrepareRefused(_reply.Error);
        protocol.Framing.Decoder.StartReply();
        return ReadStep.Write;
    }
}
