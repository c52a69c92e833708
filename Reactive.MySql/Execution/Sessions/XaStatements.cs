using Microsoft.Extensions.Logging;
using Reactive.MySql.Protocol;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Execution.Sessions;

/// <summary>The XA statements for one branch.</summary>
internal sealed partial class XaStatements(Xid xid)
{
    private const SqlTraits Decides = SqlTraits.EndsTransaction | SqlTraits.MayWrite | SqlTraits.MayCommit;

    public Command Start => Make("START", SqlTraits.OpensTransaction);

    public Command End => Make("END", SqlTraits.None);

    public Command Prepare => Make("PREPARE", Decides | SqlTraits.PreparesXa);

    public Command Commit => Make("COMMIT", Decides);

    public Command CommitOnePhase => Make("COMMIT", Decides, " ONE PHASE");

    /// <summary>An END that is sent even after the transaction has failed.</summary>
    public Command EndForRollback => Make("END", SqlTraits.Rollback);

    public Command Rollback => Make("ROLLBACK", SqlTraits.Rollback | SqlTraits.EndsTransaction);

    /// <summary>Whether the server's answer to a rollback only says that it has already rolled back.</summary>
    public static bool SaysRolledBack(MySqlException error) => error.SqlState.StartsWith("XA1", StringComparison.Ordinal);

    public static void Log(ClientContext context, Command command)
    {
        if (command.Traits.HasFlag(SqlTraits.Xa) && command is StatementCommand xa)
            Log(context, xa.Statement);
    }

    public static void Log(ClientContext context, in Statement statement)
    {
        if (context.Options.LogXaCommands)
            LogXa(context.Logger, statement.Text);
    }

    private StatementCommand Make(string action, SqlTraits traits, string suffix = "") =>
        StatementCommand.TransactionControl(Sql.Raw($"XA {action} {xid}{suffix}"), traits | SqlTraits.Xa);

    [LoggerMessage(220, LogLevel.Information, "Running {XaStatement}")]
    private static partial void LogXa(ILogger logger, string xaStatement);
}
