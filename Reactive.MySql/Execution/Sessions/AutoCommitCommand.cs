using Reactive.MySql.Protocol;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Execution.Sessions;

/// <summary>Turns autocommit off while a transaction pipelines its statements, and on again afterwards.</summary>
internal sealed class AutoCommitCommand : Command
{
    public static readonly AutoCommitCommand Suspend = new(CommandKind.TransactionControl, $"SET autocommit = 0");

    /// <summary>It sends nothing while a transaction is open, which it would commit.</summary>
    public static readonly AutoCommitCommand Restore = new(CommandKind.Cleanup, $"SET autocommit = 1");

    private readonly StatementCommand _statement;

    private AutoCommitCommand(CommandKind kind, Sql sql)
    {
        Kind = kind;
        _statement = StatementCommand.Internal(sql);
    }

    public override CommandKind Kind { get; }

    public override SqlTraits Traits => SqlTraits.Barrier;

    public override string OperationName => _statement.OperationName;

    public bool IsNeeded(SessionState state) =>
        this == Suspend || state is { IsAutoCommitSuspended: true, InTransaction: false, TransactionFailure: null };

    public override Exchange Begin(WireProtocol protocol, IResultSink sink) =>
        IsNeeded(protocol.State) ? _statement.Begin(protocol, sink) : ControlCommand.Fence.Begin(protocol, sink);

    public override void OnSucceeded(SessionState state) => state.IsAutoCommitSuspended = this == Suspend;
}
