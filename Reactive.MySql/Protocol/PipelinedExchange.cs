namespace Reactive.MySql.Protocol;

/// <summary>
/// Sends several exchanges in one round trip, unless <c>pipelining</c> is off. Each but the last must write all that it has at once.
/// </summary>
/// <param name="protocol">The connection.</param>
/// <param name="steps">The exchanges, in order.</param>
/// <param name="sink">Where to report that one of them could not be written.</param>
internal sealed class PipelinedExchange(WireProtocol protocol, List<Exchange> steps, IResultSink sink) : Exchange
{
    private int _count = steps.Count;
    private int _written;
    private int _answered;
    private Exception? _writeError;

    public override bool MayHaveRun => steps[^1].MayHaveRun;

    public override WriteStep Write(OutputBuffer output)
    {
        for (; _written < _count; _written++)
        {
            if (_written > _answered && !protocol.AllowsPipelining)
                return WriteStep.Waiting;

            WriteStep step = WriteNext(output);
            if (step == WriteStep.Finished && _answered < _written)
            {
                // Those before it are on their way, and their answers have to be read.
                _count = _written;
                break;
            }

            if (step != WriteStep.Sent)
                return step;
        }

        return WriteStep.Sent;
    }

    public override ReadStep Read(ReadOnlySpan<byte> message)
    {
        ReadStep step = steps[_answered].Read(message);
        if (step != ReadStep.Finished)
            return step;

        _answered++;
        if (_answered < _count)
        {
            protocol.OnFinished(ControlCommand.Fence, hasRun: false, error: null);
            return _written == _answered ? ReadStep.Write : ReadStep.Continue;
        }

        if (_writeError is not null)
            sink.Fail(_writeError);
        return ReadStep.Finished;
    }

    private WriteStep WriteNext(OutputBuffer output)
    {
        try
        {
            return steps[_written].Write(output);
        }
        catch (Exception error) when (_answered < _written)
        {
            output.DropUncommitted();
            _writeError = error;
            return WriteStep.Finished;
        }
    }
}
