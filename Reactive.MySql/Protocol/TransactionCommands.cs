using Reactive.MySql.Statements;

namespace Reactive.MySql.Protocol;

/// <summary>The driver's statements for a plain transaction. They say NO CHAIN NO RELEASE, so that completion_type has no say.</summary>
internal static class TransactionCommands
{
    public static readonly StatementCommand Commit =
        StatementCommand.TransactionControl($"COMMIT AND NO CHAIN NO RELEASE", SqlTraits.EndsTransaction | SqlTraits.MayCommit);

    public static readonly StatementCommand Rollback =
        StatementCommand.TransactionControl($"ROLLBACK AND NO CHAIN NO RELEASE", SqlTraits.EndsTransaction | SqlTraits.Rollback);

    /// <param name="modes">What follows START TRANSACTION, with a space in front.</param>
    public static StatementCommand Begin(string modes = "") =>
        StatementCommand.TransactionControl(Sql.Raw($"START TRANSACTION{modes}"), SqlTraits.OpensTransaction);
}
