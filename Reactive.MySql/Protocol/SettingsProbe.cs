
namespace Reactive.MySql.Protocol;

/// <summary>Reads back the settings that <see cref="SessionState"/> follows, where the server has not reported their changes.</summary>
internal sealed class SettingsProbe : Command
{
    public static readonly SettingsProbe Instance = new();

    private static readonly string[] Variables =
        ["character_set_client", "character_set_results", "collation_connection", "time_zone", "sql_mode", "autocommit"];

    // Binary values arrive unconverted, whichever result character set is in force; the LIMIT overrides sql_select_limit.
    public static readonly string Text =
        $"SELECT {string.Concat(Variables.Select(name => $"CAST(@@{name} AS BINARY), "))}"
        + "CAST(CONVERT(DATABASE() USING utf8mb4) AS BINARY) LIMIT 1";

    private static readonly StatementCommand Query = StatementCommand.Internal(Sql.Raw(Text));

    public override CommandKind Kind => CommandKind.Support;

    public override Exchange Begin(WireProtocol protocol, IResultSink sink) =>
        Query.Begin(protocol, new RowCallback(row => Apply(protocol.State, row), sink, reportsResult: true));

    /// <summary>Records the row that <see cref="Text"/> selects.</summary>
    public static void Apply(SessionState state, Row values)
    {
        for (int i = 0; i < Variables.Length; i++)
            state.SetVariable(Variables[i], values.GetBinaryText(i) ?? "");
        state.Database = values.GetBinaryText(Variables.Length);
    }
}
