using System.Globalization;
using Reactive.MySql.Protocol;

namespace Reactive.MySql.Connections;

/// <summary>What a new connection's server says of itself. These facts only tune the driver, so any of them may be missing.</summary>
internal sealed class ServerSurvey
{
    private readonly Dictionary<string, string?> _variables = new(StringComparer.OrdinalIgnoreCase);
    private long? _connectionId;

    /// <summary>Whether the server refused the question about its variables.</summary>
    public bool WasRefused { get; private set; }

    public string? Role { get; private set; }

    public string InitConnect => Text("init_connect") ?? "";

    /// <summary>It posts before its first await, and so shares the round trip of the set-up.</summary>
    public static async Task<ServerSurvey> TakeAsync(Connection connection, CancellationToken cancellationToken)
    {
        (string idle, string write) = connection.Protocol.TimeoutVariables;
        string[] names =
        [
            "hostname", "port", "server_id", "version", connection.Protocol.PacketLimitVariable, "max_prepared_stmt_count", idle, write,
            "system_time_zone", "time_zone", "init_connect",
        ];

        // Values are cast to text, which every protocol and result character set delivers alike.
        // ProxySQL answers for itself only to the exact text of the question about the id.
        bool shows = connection.State.Server.ShowsVariables;
        Task<List<Row>?> bareId = connection.TryRunAsync($"SELECT CONNECTION_ID()", cancellationToken);
        Task<List<Row>?> session = connection.TryRunAsync(AskSession(connection.State.Server), cancellationToken);
        Task<List<Row>?> variables = connection.TryRunAsync(
            shows
                ? SettingsProbe.Show(names)
                : Sql.Raw($"SELECT {string.Join(", ", names.Select(name => $"CAST(@@{name} AS BINARY)"))} LIMIT 1"),
            cancellationToken);
        await Task.WhenAll(bareId, session, variables).ConfigureAwait(false);

        var survey = new ServerSurvey { WasRefused = variables.Result is null };
        foreach (Row row in variables.Result ?? [])
            survey.ReadVariables(row, shows ? null : names);
        if (session.Result is [Row own])
        {
            survey.Role = own.GetBinaryText(0);
            survey._connectionId = Parse(own.GetBinaryText(1));
        }

        if (bareId.Result is [Row id])
            survey._connectionId = Parse(id.Get<string?>(0));
        return survey;
    }

    /// <summary>A query for the session's roles, and its id.</summary>
    public static Sql AskSession(ServerInfo server) =>
        Sql.Raw($"SELECT CAST({server.CurrentRoleSql} AS BINARY), CAST(CONNECTION_ID() AS BINARY) LIMIT 1");

    public void ApplyTo(WireProtocol protocol)
    {
        SessionState state = protocol.State;
        ServerInfo known = state.Server;
        (string idle, string write) = protocol.TimeoutVariables;
        long packetLimit = Number(protocol.PacketLimitVariable) is > 0 and long bytes ? bytes : known.MaxAllowedPacket;
        ServerInfo described = known with
        {
            Identity = Text("hostname") is { } host ? $"{host}:{Text("port")}:{Text("server_id")}" : "",
            MaxAllowedPacket = (int)Math.Min(packetLimit, protocol.Options.MaxAllowedPacket ?? Limits.MessageBytes),

            // TiDB says -1 for no limit.
            MaxPreparedStatements = Number("max_prepared_stmt_count") switch
            {
                null => known.MaxPreparedStatements,
                < 0 => int.MaxValue,
                long count => int.CreateSaturating(count),
            },
            IdleTimeout = Seconds(idle) ?? known.IdleTimeout,
            WriteTimeout = Seconds(write) ?? known.WriteTimeout,

            // Any other abbreviation may belong to several zones, or to one season of a zone.
            SystemTimeZone = Text("system_time_zone") is "UTC" ? TimeZoneInfo.Utc : null,
        };
        state.Server = described.WithAnswers(Text("version"), _connectionId);
        if (Text("time_zone") is { } zone)
            state.SetVariable("time_zone", zone);
    }

    private static long? Parse(string? text) => long.TryParse(text, CultureInfo.InvariantCulture, out long number) ? number : null;

    // SHOW gives a row for each variable, and SELECT a column.
    private void ReadVariables(Row row, string[]? columns)
    {
        if (columns is null)
            _variables[row.Get<string>(0)] = row.Get<string?>(1);
        for (int i = 0; i < Math.Min(columns?.Length ?? 0, row.Columns.Count); i++)
            _variables[columns![i]] = row.GetBinaryText(i);
    }

    private string? Text(string name) => _variables.GetValueOrDefault(name);

    private long? Number(string name) => Parse(Text(name));

    private TimeSpan? Seconds(string name) =>
        Number(name) is > 0 and long seconds ? TimeSpan.FromSeconds(int.CreateSaturating(seconds)) : null;
}
