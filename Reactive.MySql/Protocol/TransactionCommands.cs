using Reactive.MySql.Statements;

namespace Reactive.MySql.Protocol;

/// <summary>The driver's statements for a plain transaction.</summary>
internal static class TransactionCommands
{
    public static readonly StatementCommand Commit = StatementCommand.EndOfTransaction("COMMIT", SqlTraits.MayCommit);

    public static readonly StatementCommand Rollback = StatementCommand.EndOfTransaction("ROLLBACK", SqlTraits.Rollback);

    /// <param name="modes">What follows START TRANSACTION, with a space in front.</param>
    public static StatementCommand Begin(string modes = "") =>
        StatementCommand.TransactionControl(Sql.Raw($"START TRANSACTION{modes}"), SqlTraits.OpensTransaction);
}
