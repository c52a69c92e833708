using Reactive.MySql.Connections;
using Reactive.MySql.Protocol;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Execution.Sessions;

/// <summary>
/// Names a transaction that the driver began, on each call that is part of it, and refuses such a call once the server has ended
/// the transaction: it would commit by itself. This one rule runs on the actor, since only there is the state exact.
/// </summary>
/// <param name="prelude">The command that goes just before <paramref name="begin"/>, if any.</param>
/// <param name="begin">The command that opens it.</param>
/// <param name="implicitCommit">What becomes of it when a statement such as CREATE TABLE commits it.</param>
/// <param name="owner">Who began it.</param>
internal sealed class TransactionGuard(Command? prelude, Command begin, ImplicitCommit implicitCommit, TransactionOwner owner)
    : IRequestGuard
{
    private SessionState? _begunOn;
    private int? _transactionsEnded;

    /// <summary>The guard of every call that is not part of such a transaction.</summary>
    public static IRequestGuard Outside { get; } = new OutsideGuard();

    public TransactionOwner Owner => owner;

    /// <summary>Whether its first command has been let through to the server.</summary>
    public bool HasBegun => _begunOn is not null;

    /// <summary>Whether it is an XA branch past its first phase, which only an explicit decision may end.</summary>
    public bool IsPrepared { get; set; }

    public Exception? Check(Command command, SessionState state)
    {
        if (command == prelude || command == begin)
            return CheckBegin(state);
        if (IsAlwaysAllowed(command))
            return null;
        if (IsPrepared)
        {
            bool decides = command.Kind == CommandKind.TransactionControl && command.Traits.HasFlag(SqlTraits.EndsTransaction);
            return decides ? null : SessionErrors.BranchPrepared();
        }

        // Nothing runs beside the BEGIN, so the first call after it sees the count that belongs to this transaction.
        _transactionsEnded ??= state.InTransaction ? state.TransactionsEnded : -1;
        bool isOpen = _transactionsEnded == state.TransactionsEnded;
        bool goesOn = implicitCommit == ImplicitCommit.WorkGoesOn && state.TransactionFailure is null;
        return state == _begunOn && (isOpen || goesOn)
            ? null
            : SessionErrors.TransactionFailed(state) ?? SessionErrors.TransactionEndedBySql();
    }

    private static bool IsAlwaysAllowed(Command command) =>
        command.Kind is CommandKind.Support or CommandKind.Cleanup || command.Traits.HasFlag(SqlTraits.Rollback);

    private Exception? CheckBegin(SessionState state)
    {
        Exception? refusal = OutsideGuard.Check(state) ?? (state.InTransaction ? SessionErrors.SqlTransactionOpen() : null);
        if (refusal is null)
            _begunOn = state;
        return refusal;
    }

    private sealed class OutsideGuard : IRequestGuard
    {
        // The steps that end a transaction are queued ahead of every call outside it. If it still shows, one of them has failed.
        public static Exception? Check(SessionState state) => SessionErrors.TransactionFailed(state)
            ?? (Exception?)(state.InDriverTransaction || state.IsAutoCommitSuspended ? SessionErrors.TransactionNotEnded() : null);

        public Exception? Check(Command command, SessionState state) => IsAlwaysAllowed(command) ? null : Check(state);
    }
}
