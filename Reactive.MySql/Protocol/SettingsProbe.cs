using Reactive.MySql.Statements;

namespace Reactive.MySql.Protocol;

/// <summary>Reads back the settings that <see cref="SessionState"/> follows, where the server has not reported their changes.</summary>
internal sealed class SettingsProbe : Command
{
    public static readonly SettingsProbe Instance = new();

    /// <summary>Leaves the database out where that takes a SELECT of its own, which a proxy may refuse after a SET.</summary>
    public static readonly SettingsProbe AfterSet = new();

    private const string Database = "CAST(CONVERT(DATABASE() USING utf8mb4) AS BINARY)";

    private static readonly string[] Variables =
        ["character_set_client", "character_set_results", "collation_connection", "time_zone", "sql_mode", "autocommit"];

    // Binary values arrive unconverted, whichever result character set is in force; the LIMIT overrides sql_select_limit.
    public static readonly string Text =
        $"SELECT {string.Concat(Variables.Select(name => $"CAST(@@{name} AS BINARY), "))}{Database} LIMIT 1";

    private static readonly StatementCommand Query = StatementCommand.Internal(Sql.Raw(Text));
    private static readonly StatementCommand ShowSettings = StatementCommand.Internal(Show(Variables));
    private static readonly StatementCommand AskDatabase = StatementCommand.Internal(Sql.Raw($"SELECT {Database} LIMIT 1"));

    public override CommandKind Kind => CommandKind.Support;

    /// <summary>A statement that gives the name and value of each of these variables that the server has.</summary>
    public static Sql Show(params string[] variables) => $"SHOW VARIABLES WHERE Variable_name IN ({variables})";

    /// <summary>Whether it is one SET that names none of the settings, and calls no function that could.</summary>
    public static bool IsNeedlessAfter(Command command, SqlDialect dialect)
    {
        const SqlTraits MayHideChange = SqlTraits.Call | SqlTraits.SeveralStatements | SqlTraits.StoredFunction;
        if (command.OperationName != "SET" || (command.Traits & MayHideChange) != 0 || command.Describe() is not { } statement)
            return false;
        TokenList tokens = statement.Parsed.In(dialect).Tokens();
        string[] words = [.. Variables, "character_set_connection", "NAMES", "CHARACTER", "CHAR", "CHARSET", "STATEMENT", "SELECT"];
        return !Enumerable.Range(0, tokens.Count)
            .Any(i => words.Contains(tokens[i].BareName(statement.Text).ToString(), StringComparer.OrdinalIgnoreCase));
    }

    public static NotSupportedException Overwrote() => new(
        "The row count and the warnings of the last statement are gone. This server or proxy reports no changes of settings, so the driver "
        + "read them back after it. Use ExecuteResult.AffectedRows and WarningCount, or read them inside the procedure.");

    /// <summary>Records the row that <see cref="Text"/> selects.</summary>
    public static void Apply(SessionState state, Row values)
    {
        for (int i = 0; i < Variables.Length; i++)
            state.SetVariable(Variables[i], values.GetBinaryText(i) ?? "");
        state.Database = values.GetBinaryText(Variables.Length);
    }

    public override Exchange Begin(WireProtocol protocol, IResultSink sink)
    {
        SessionState state = protocol.State;
        if (!state.Server.ShowsVariables)
            return Query.Begin(protocol, new RowCallback(row => Apply(state, row), sink, reportsResult: true));

        // SHOW obeys sql_select_limit, so it may leave some out. Those that can make a value wrong count as unknown until they come.
        state.ForgetModeAndZone();
        var settings = new RowCallback(
            row => state.SetVariable(row.Get<string>(0), row.Get<string?>(1) ?? ""), sink, reportsResult: this == AfterSet);
        if (this == AfterSet)
            return ShowSettings.Begin(protocol, settings);
        var database = new RowCallback(row => state.Database = row.GetBinaryText(0), sink, reportsResult: true);
        return new PipelinedExchange(protocol, [ShowSettings.Begin(protocol, settings), AskDatabase.Begin(protocol, database)], sink);
    }
}
