using Google.Protobuf;

namespace Reactive.MySql.Protocol.X;

/// <summary>Sends frames that are each answered by a single one. Only the last one's failure counts.</summary>
internal sealed class ControlExchange(Framing framing, IResultSink sink, params (ClientFrame Type, IMessage? Message)[] frames) : Exchange
{
    private int _replies;

    /// <summary>Whether even the last one may fail.</summary>
    public bool IgnoresFailure { get; init; }

    /// <summary>Runs on success, in its turn among the replies.</summary>
    public Action? OnAcknowledged { get; init; }

    public override WriteStep Write(OutputBuffer output)
    {
        foreach ((ClientFrame type, IMessage? message) in frames)
            framing.Write(output, type, message);
        MayHaveRun = true;
        return WriteStep.Sent;
    }

    public override ReadStep Read(ReadOnlySpan<byte> message)
    {
        MySqlException? error = Failures.ReadAcknowledgement(message);
        if (++_replies < frames.Length)
            return ReadStep.Continue;

        if (error is null || IgnoresFailure)
            OnAcknowledged?.Invoke();
        else
            sink.Fail(error);
        return ReadStep.Finished;
    }
}
