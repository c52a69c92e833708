using Reactive.MySql.Diagnostics;
using Reactive.MySql.Execution.Batches;
using Reactive.MySql.Protocol.Scripts;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Data.Commands;

/// <summary>Picks the statements of a command or batch that are sent together.</summary>
internal static class ScriptGrouping
{
    /// <returns>Null if the first statement goes alone.</returns>
    public static ScriptCommand? Take(IEnumerable<Sql> remaining, MySqlSession session)
    {
        // Interceptors and logs are promised each statement by itself, and maxRows stops a statement by stopping its whole request.
        if (session.Context is not { HasHooks: false, Options: { Protocol: not MySqlProtocol.X, MaxRows: 0 } })
            return null;

        List<Statement> statements = [];
        bool hasRead = false;
        foreach (Sql sql in remaining)
        {
            Statement statement = BatchPlanner.TryBind(sql);
            ScriptRole role = statement.Parsed?.In(session.State.Dialect).ScriptRole ?? ScriptRole.None;

            // Leaving a long result early must not cost the command a write, and cancelling a query must not let one through.
            if (role == ScriptRole.None || (hasRead && role == ScriptRole.Write) || NeedsOwnRequest(statement))
                break;
            hasRead |= role == ScriptRole.Read;
            statements.Add(statement);
        }

        return statements.Count > 1 ? new ScriptCommand(statements) : null;
    }

    private static bool NeedsOwnRequest(in Statement statement) =>
        SqlDisplay.HoldsCredentials(statement) || Array.Exists(statement.Arguments, static value => value.Kind == BoundKind.Stream);
}
