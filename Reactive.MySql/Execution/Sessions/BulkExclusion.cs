using Reactive.MySql.Protocol;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Execution.Sessions;

/// <summary>
/// Keeps one bulk insert all or nothing. Another write on its session would report success, and vanish if the load rolled back.
/// A commit or a rollback would split the load in two, and so would another database or time zone.
/// </summary>
internal sealed class BulkExclusion
{
    private const SqlTraits Refused =
        SqlTraits.MayWrite | SqlTraits.MayCommit | SqlTraits.OpensTransaction | SqlTraits.EndsTransaction | SqlTraits.ChangesSettings;

    private bool _wasRolledBack;

    /// <summary>Set once the load opens a transaction of its own. Until then, the steps of a transaction are the caller's.</summary>
    public bool OwnsTransaction { get; set; }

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

        if (!command.IsInternal)
            return (command.Traits & Refused) != 0 || MovesSavepoints(command) ? Refusal() : null;

        // Disposing a transaction cannot be refused, so the load gives way.
        bool isRollback = command.Traits.HasFlag(SqlTraits.Rollback);
        _wasRolledBack |= isRollback;
        return !OwnsTransaction && !isRollback && command.Traits.HasFlag(SqlTraits.Barrier) ? Refusal() : null;
    }

    private static bool MovesSavepoints(Command command) => command.OperationName is "SAVEPOINT" or "RELEASE" or "ROLLBACK";
}
