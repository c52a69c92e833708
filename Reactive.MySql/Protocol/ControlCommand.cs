namespace Reactive.MySql.Protocol;

/// <summary>The commands that concern the connection itself.</summary>
internal sealed class ControlCommand(Func<WireProtocol, IResultSink, Exchange> begin) : Command
{
    public static readonly ControlCommand Ping = new((protocol, sink) => protocol.Ping(sink));
    public static readonly ControlCommand Reset = new((protocol, sink) => protocol.Reset(sink));
    public static readonly ControlCommand Quit = new((protocol, sink) => protocol.Quit(sink));

    /// <summary>Sends nothing, and so finishes when everything before it has.</summary>
    public static readonly ControlCommand Fence = new((_, _) => new Silence());

    public override CommandKind Kind => CommandKind.Support;

    public override Exchange Begin(WireProtocol protocol, IResultSink sink) => begin(protocol, sink);

    private sealed class Silence : Exchange
    {
        public override WriteStep Write(OutputBuffer output) => WriteStep.Finished;

        public override ReadStep Read(ReadOnlySpan<byte> message) => throw new InvalidOperationException("A fence awaits no reply.");
    }
}
