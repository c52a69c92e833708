namespace Reactive.MySql.Protocol.Classic;

/// <summary>A command of one byte, answered by OK or an error.</summary>
internal sealed class SimpleExchange(ClassicProtocol protocol, CommandCode code, IResultSink sink) : Exchange
{
    public override WriteStep Write(OutputBuffer output)
    {
        protocol.WritePendingCloses(output);
        protocol.Framing.BeginCommand(output, code);
        protocol.Framing.End(output);
        MayHaveRun = true;
        return WriteStep.Sent;
    }

    public override ReadStep Read(ReadOnlySpan<byte> message)
    {
        if (message is [StatusPackets.Ok, ..])
            sink.EndResult(protocol.StatusPackets.ReadOk(message));
        else if (message is [StatusPackets.Error, ..])
            sink.Fail(protocol.StatusPackets.ReadError(message));
        else
            throw new MySqlProtocolException($"The server answered {code} with neither OK nor an error.");
        return ReadStep.Finished;
    }
}
