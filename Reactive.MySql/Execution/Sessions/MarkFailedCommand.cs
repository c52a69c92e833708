using Reactive.MySql.Protocol;

namespace Reactive.MySql.Execution.Sessions;

/// <summary>Makes the session refuse work until a rollback, as it does after a deadlock. It sends nothing.</summary>
/// <param name="cause">What has ended the transaction, or may have.</param>
internal sealed class MarkFailedCommand(MySqlException cause) : Command
{
    public override CommandKind Kind => CommandKind.Support;

    public override Exchange Begin(WireProtocol protocol, IResultSink sink)
    {
        // A cause is recorded only as a transaction ends, and a reset may have ended this one already.
        protocol.State.SetInTransaction(true);
        protocol.State.SetInTransaction(false, cause);
        return ControlCommand.Fence.Begin(protocol, sink);
    }
}
