using Reactive.MySql.Protocol;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Execution.Sessions;

/// <summary>
/// The rollback of a transaction whose BEGIN failed or was cancelled. It must not touch what made the BEGIN fail: a transaction of
/// the caller's own, or an XA branch of the same id. Whether the BEGIN was sent is known only when this command's turn comes.
/// </summary>
internal sealed class IfBegunCommand(TransactionGuard transaction, Command rollback, bool hasPrelude) : Command
{
    public override CommandKind Kind => transaction.HasBegun ? rollback.Kind : CommandKind.Cleanup;

    public override SqlTraits Traits => transaction.HasBegun ? rollback.Traits : SqlTraits.Barrier;

    public override string OperationName => rollback.OperationName;

    /// <summary>What it amounts to in this state.</summary>
    // A plain ROLLBACK drops the isolation level that the prelude set, which the next transaction would otherwise get.
    public Command Choose(SessionState state) => !transaction.HasBegun ? ControlCommand.Fence
        : state.InTransaction ? rollback
        : hasPrelude ? TransactionCommands.Rollback
        : ControlCommand.Fence;

    public override Exchange Begin(WireProtocol protocol, IResultSink sink) => Choose(protocol.State).Begin(protocol, sink);
}
