using Reactive.MySql.Connections;
using Reactive.MySql.Protocol;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Execution.Sessions;

/// <summary>
/// Keeps a session from working on after the server has ended its transaction, when each statement would commit by itself.
/// </summary>
internal static class SessionGuards
{
    /// <summary>The guard of every call that is not part of an <see cref="OpenTransaction"/>.</summary>
    public static readonly RequestGuard OutsideTransaction =
        (command, state) => IsAlwaysAllowed(command) ? null : RefuseAfterFailure(state);

    /// <summary>A rollback, and the driver's commands that neither run in a transaction nor depend on one.</summary>
    public static bool IsAlwaysAllowed(Command command) =>
        command.Traits.HasFlag(SqlTraits.Rollback) || (command.IsInternal && command.Traits == SqlTraits.None);

    public static Exception? RefuseAfterFailure(SessionState state) => state.TransactionFailure is not { } failure ? null
        : new MySqlTransactionAbortedException(
            $"The server ended the transaction on an error ({failure.Message.TrimEnd('.')}). "
            + "Roll back or dispose the transaction before using the session again.",
            innerException: failure);
}
