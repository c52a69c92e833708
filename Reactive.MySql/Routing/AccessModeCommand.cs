using Reactive.MySql.Protocol;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Routing;

/// <summary>
/// Switches a session between READ ONLY and READ WRITE. Nobody waits for its answer, so a refusal closes the connection.
/// </summary>
/// <param name="readOnly">The mode to switch to.</param>
/// <param name="isProven">
/// Whether this connection has switched before. The first time, the borrower's statement is held back until the server has agreed.
/// </param>
internal sealed class AccessModeCommand(bool readOnly, bool isProven) : Command
{
    private static readonly StatementCommand SetReadOnly = StatementCommand.Internal($"SET SESSION TRANSACTION READ ONLY");
    private static readonly StatementCommand SetReadWrite = StatementCommand.Internal($"SET SESSION TRANSACTION READ WRITE");

    public override CommandKind Kind => CommandKind.Support;

    public override SqlTraits Traits => isProven ? SqlTraits.None : SqlTraits.Barrier;

    public override bool IsEssential => true;

    public override Exchange Begin(WireProtocol protocol, IResultSink sink) =>
        (readOnly ? SetReadOnly : SetReadWrite).Begin(protocol, sink);

    public override void OnSucceeded(SessionState state) => state.HasSwitchedAccessMode = true;
}
