using Google.Protobuf;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Protocol.X;

/// <summary>A CRUD or admin request, which is answered like a statement.</summary>
/// <param name="name">What traces and logs call it.</param>
/// <param name="type">The kind of request.</param>
/// <param name="traits">What the SQL that the server makes of it may do.</param>
/// <param name="build">Makes the message once the session is known, whose database and time zone it may need. It runs no user code.</param>
internal sealed class MessageCommand(string name, ClientFrame type, SqlTraits traits, Func<SessionState, IMessage> build) : Command
{
    public override CommandKind Kind => CommandKind.Application;

    public override SqlTraits Traits => traits;

    public override string OperationName => name;

    public override bool CanBeKilled => true;

    // Admin commands travel as text, and list the catalogue.
    public override bool ObeysMaxRows => type != ClientFrame.RunText;

    /// <summary>After an insert: the ids that the server made.</summary>
    public IReadOnlyList<string> DocumentIds { get; private set; } = [];

    public override Exchange Begin(WireProtocol protocol, IResultSink sink)
    {
        var x = (XProtocol)protocol;
        x.RequireVersion();
        return x.Blocks.Enter(x.Tracker.Follow(new MessageExchange(this, x, type, build(x.State), sink), traits));
    }

    private sealed class MessageExchange(MessageCommand command, XProtocol protocol, ClientFrame type, IMessage request, IResultSink sink)
        : Exchange
    {
        public override WriteStep Write(OutputBuffer output)
        {
            protocol.Framing.Write(output, type, request);
            MayHaveRun = true;
            return WriteStep.Sent;
        }

        public override ReadStep Read(ReadOnlySpan<byte> message)
        {
            ReplyProgress progress = protocol.Replies.Read(message, sink);
            if (progress == ReplyProgress.More)
                return ReadStep.Continue;
            command.DocumentIds = protocol.Notices.LastDocumentIds;
            return progress == ReplyProgress.Suspended ? throw Failures.Unexpected(message) : ReadStep.Finished;
        }
    }
}
