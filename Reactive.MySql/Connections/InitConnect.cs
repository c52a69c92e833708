using Reactive.MySql.Protocol;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Connections;

/// <summary>
/// Works out how to give a session back what the server's <c>init_connect</c> set. The server runs that script at a login, but
/// not at a reset. Running it again would be wrong: it may write, and the server skips it for administrators.
/// </summary>
internal static class InitConnect
{
    /// <summary>Reads the values of the variables that the script assigns.</summary>
    /// <returns>The assignments that bring those values back; null if the script may have done more than set them.</returns>
    public static async Task<List<Sql>?> LearnAsync(Connection connection, string script, CancellationToken cancellationToken)
    {
        if (script.Length == 0)
            return [];
        if (VariablesOf(script, connection.State) is not { } variables)
            return null;
        if (variables.Count == 0)
            return [];
        if (connection.State.Server.WantsMinimalSetup)
            return null;

        try
        {
            // Asking for the global value too rules out the likes of @@timestamp, which setting would freeze.
            IEnumerable<Sql> both = variables.Select(name => (Sql)$"@@SESSION.{Sql.Name(name)}, @@GLOBAL.{Sql.Name(name)}");
            List<Row> rows = await connection.RunAsync($"SELECT {Sql.Join($", ", both)} LIMIT 1", cancellationToken).ConfigureAwait(false);
            return rows is [Row values]
                ? [.. variables.Select((name, i) => (Sql)$"SESSION {Sql.Name(name)} = {values.Get<object?>(2 * i)}")]
                : null;
        }
        catch (MySqlException) when (connection.IsOpen)
        {
            return null;
        }
    }

    private static List<string>? VariablesOf(string script, SessionState state)
    {
        const SqlTraits Hidden = SqlTraits.StoredFunction | SqlTraits.UserVariables;
        var tokens = new TokenList(script, state.Dialect);
        List<string> variables = [];
        foreach (Range statement in tokens.Statements())
        {
            SqlTraits traits = SqlClassifier.Classify(tokens.Text(statement.Start.Value, statement.End.Value - 1), state.Dialect);
            if (!traits.HasFlag(SqlTraits.LeavesState))
                continue;
            if ((traits & Hidden) != 0 || SetStatement.Read(tokens, statement) is not { } assignments)
                return null;
            variables.AddRange(assignments.Select(assignment => NameOn(state.Server, assignment.Variable)));
        }

        return variables;
    }

    private static string NameOn(ServerInfo server, string variable) => variable switch
    {
        // The driver chooses the character sets itself.
        SetStatement.Names => "collation_connection",
        SetStatement.Isolation when server.HasShortTransactionVariables => "tx_isolation",
        SetStatement.ReadOnly when server.HasShortTransactionVariables => "tx_read_only",
        _ => variable,
    };
}
