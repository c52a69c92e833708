using Google.Protobuf;

namespace Reactive.MySql.Protocol.X;

/// <summary>Sends a frame that is answered by a single one.</summary>
internal sealed class ControlExchange(Framing framing, IResultSink sink, ClientFrame type, IMessage request) : Exchange
{
    public bool IgnoresFailure { get; init; }

    /// <summary>Runs on success, in its turn among the replies.</summary>
    public Action? OnAcknowledged { get; init; }

    public override WriteStep Write(OutputBuffer output)
    {
        framing.Write(output, type, request);
        MayHaveRun = true;
        return WriteStep.Sent;
    }

    public override ReadStep Read(ReadOnlySpan<byte> message)
    {
        MySqlException? error = framing.Errors.ReadAcknowledgement(message);
        if (error is null || IgnoresFailure)
            OnAcknowledged?.Invoke();
        else
            sink.Fail(error);
        return ReadStep.Finished;
    }
}
