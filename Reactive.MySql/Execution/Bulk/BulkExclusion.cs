using Reactive.MySql.Protocol;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Execution.Bulk;

/// <summary>
/// Keeps one bulk insert all or nothing. Another write on its session would report success, and vanish if the load rolled back.
/// A commit or a rollback would split the load in two.
/// </summary>
internal sealed class BulkExclusion
{
    private const SqlTraits Writes = SqlTraits.MayWrite | SqlTraits.MayCommit | SqlTraits.OpensTransaction | SqlTraits.EndsTransaction;

    private bool _wasRolledBack;

    /// <summary>Whether it runs in its caller's transaction, whose steps then are the caller's and not the load's.</summary>
    public required bool IsNested { get; init; }

    public static InvalidOperationException Refusal() => new(
        "A bulk insert is running on this session, and must stay all or nothing. "
        + "Await the bulk insert first, or write through the client or another session.");

    /// <summary>Call it for each command of the session, in order.</summary>
    public Exception? Refuse(Command command)
    {
        if (command is StatementCommand { Statement.Settings.IsBulkStep: true })
        {
            return _wasRolledBack
                ? new MySqlTransactionAbortedException("The transaction was rolled back during the bulk insert, so no row is stored.")
                : null;
        }

        if (!command.IsHousekeeping)
            return (command.Traits & Writes) != 0 || MovesSavepoints(command) ? Refusal() : null;

        // Disposing a transaction cannot be refused, so the load gives way.
        bool isRollback = command.Traits.HasFlag(SqlTraits.Rollback);
        _wasRolledBack |= isRollback;
        return IsNested && !isRollback && command.Traits.HasFlag(SqlTraits.Barrier) ? Refusal() : null;
    }

    private static bool MovesSavepoints(Command command) => command.OperationName is "SAVEPOINT" or "RELEASE" or "ROLLBACK";
}
