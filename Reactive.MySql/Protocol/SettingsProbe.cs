using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol;

/// <summary>Reads back the settings that <see cref="SessionState"/> follows, where the server has not reported their changes.</summary>
internal sealed class SettingsProbe : Command
{
    public static readonly SettingsProbe Instance = new();

    private static readonly string[] Variables =
        ["character_set_client", "character_set_results", "collation_connection", "time_zone", "sql_mode", "autocommit"];

    // Binary values arrive unconverted, whichever result character set is in force; the LIMIT overrides sql_select_limit.
    public static readonly string Text =
        $"SELECT {string.Concat(Variables.Select(name => $"CAST(@@{name} AS BINARY), "))}CAST(CONVERT(DATABASE() USING utf8mb4) AS BINARY) LIMIT 1";

    private static readonly StatementCommand Query = StatementCommand.Housekeeping(Sql.Raw(Text));

    public override bool IsHousekeeping => true;

    public override Exchange Begin(WireProtocol protocol, IResultSink sink) => Query.Begin(protocol, new Receiver(protocol.State, sink));

    /// <summary>Records the row that <see cref="Text"/> selects.</summary>
    public static void Apply(SessionState state, ColumnSet columns, ReadOnlySpan<byte> row)
    {
        var builder = new RowBatchBuilder();
        builder.Add(row);
        Row values = builder.Build(columns, pooled: false)[0];
        for (int i = 0; i < Variables.Length; i++)
            state.SetVariable(Variables[i], Read(values, i) ?? "");
        state.Database = Read(values, Variables.Length);
    }

    private static string? Read(Row row, int ordinal) => row.IsNull(ordinal) ? null : CharacterSet.Utf8mb4.Encoding.GetString(row.Get<byte[]>(ordinal));

    private sealed class Receiver(SessionState state, IResultSink outer) : IResultSink
    {
        private ColumnSet? _columns;

        public bool IsAbandoned => false;

        public void BeginRows(ColumnSet columns, bool areOutParameters = false) => _columns = columns;

        public void AddRow(ReadOnlySpan<byte> row) => Apply(state, _columns!, row);

        public void EndResult(in ExecuteResult result) => outer.EndResult(result);

        public void Fail(Exception error) => outer.Fail(error);

        public IUpload StartUpload(UploadSource source, int chunkSize) => outer.StartUpload(source, chunkSize);
    }
}
