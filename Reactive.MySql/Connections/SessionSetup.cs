using Reactive.MySql.Protocol;
using Reactive.MySql.Values;

namespace Reactive.MySql.Connections;

/// <summary>
/// Brings a session into the configured state, after its login and again after each reset. The statements of a step are pipelined.
/// </summary>
internal static class SessionSetup
{
    private const string AddStrictMode =
        "sql_mode = IF(@@sql_mode LIKE '%STRICT_%', @@sql_mode, "
        + "CONCAT_WS(',', IF(CHAR_LENGTH(@@sql_mode), @@sql_mode, NULL), 'STRICT_TRANS_TABLES'))";

    public static async Task PrepareAsync(Connection connection, CancellationToken cancellationToken)
    {
        try
        {
            Task greeted = connection.Protocol.AfterLogin is { } command
                ? connection.RunAsync(command, cancellationToken)
                : Task.CompletedTask;
            Task configured = ConfigureAsync(connection, timeZone: null, cancellationToken);
            Task<string?> zone = SessionTimeZone.TryApplyAsync(connection, cancellationToken);
            Task<List<Row>> facts = connection.RunAsync(FactsQuery(connection), cancellationToken);
            Task<List<Row>> settings = connection.RunAsync(SettingsProbe.Instance, cancellationToken);
            await Task.WhenAll(greeted, configured, zone, facts, settings).ConfigureAwait(false);
            Row row = OnlyRow(await facts.ConfigureAwait(false));
            await LearnAsync(connection, row, await zone.ConfigureAwait(false), cancellationToken).ConfigureAwait(false);
        }
        catch (MySqlException error) when (error.Code == MySqlErrorCode.MustChangePassword)
        {
            // Only ALTER USER can run now. With no baseline the connection serves this one borrower and is then closed.
        }
        catch (InvalidCastException error)
        {
            throw new MySqlProtocolException("The server's description of itself could not be read.", error);
        }
    }

    /// <summary>Resets the session.</summary>
    /// <returns>
    /// Whether it now matches its baseline. A role, the absence of a database and some effects of <c>init_connect</c> cannot be
    /// restored, and a session with an XA branch cannot be reset.
    /// </returns>
    public static async Task<bool> ResetAsync(Connection connection, CancellationToken cancellationToken)
    {
        bool isOutsideTransaction = await TryRollBackAsync(connection, cancellationToken).ConfigureAwait(false);
        if (!isOutsideTransaction || connection.Baseline is not { InitSettings: { } initSettings } baseline)
            return false;

        Task reset = connection.RunAsync(ControlCommand.Reset, cancellationToken);
        Task configured = ConfigureAsync(connection, baseline.TimeZone, cancellationToken);
        Task initialized = initSettings.Count == 0
            ? Task.CompletedTask
            : connection.RunAsync($"SET {Sql.Join($", ", initSettings)}", cancellationToken);
        Task used = baseline.Database is null
            ? Task.CompletedTask
            : connection.RunAsync($"USE {Sql.Name(baseline.Database)}", cancellationToken);
        Task settings = connection.RunAsync(SettingsProbe.Instance, cancellationToken);
        Task<List<Row>> role = connection.RunAsync(Sql.Raw($"SELECT {CurrentRole(connection)} LIMIT 1"), cancellationToken);
        await Task.WhenAll(reset, configured, initialized, used, settings, role).ConfigureAwait(false);
        return connection.State.Database == baseline.Database
            && OnlyRow(await role.ConfigureAwait(false)).GetBinaryText(0) == baseline.Role;
    }

    // A reset rolls back too. But if an XA branch is prepared on the connection, the server reports success and then loses the
    // branch's rows, fails every later write, or crashes. A procedure can prepare one unseen, so ROLLBACK, which is refused in any
    // XA branch, must succeed first.
    private static async Task<bool> TryRollBackAsync(Connection connection, CancellationToken cancellationToken)
    {
        await connection.RunAsync(ControlCommand.Fence, cancellationToken).ConfigureAwait(false);
        if (!connection.State.InTransaction)
            return true;

        try
        {
            await connection.RunAsync(TransactionCommands.Rollback, cancellationToken).ConfigureAwait(false);
            return true;
        }
        catch (MySqlException) when (connection.IsOpen)
        {
            return false;
        }
    }

    private static Task ConfigureAsync(Connection connection, string? timeZone, CancellationToken cancellationToken)
    {
        MySqlOptions options = connection.Factory.Options;
        List<string> assignments = [.. connection.Protocol.SessionAssignments(), "autocommit = 1"];
        if (options.NetTimeoutForStreamingResults > TimeSpan.Zero)
            assignments.Add(
                $"{connection.Protocol.TimeoutVariables.Write} = {(long)Math.Ceiling(options.NetTimeoutForStreamingResults.TotalSeconds)}");
        if (options.JdbcCompliantTruncation)
            assignments.Add(AddStrictMode);

        // The user's own assignments come last, so that they win.
        Task ours = connection.RunAsync(Sql.Raw($"SET {string.Join(", ", assignments)}"), cancellationToken);
        Task theirs = options.SessionVariables.Count == 0
            ? Task.CompletedTask
            : connection.RunAsync(Sql.Raw($"SET {string.Join(", ", options.SessionVariables)}"), cancellationToken);
        Task zone = timeZone is null ? Task.CompletedTask : connection.RunAsync($"SET time_zone = {timeZone}", cancellationToken);
        return Task.WhenAll(ours, theirs, zone);
    }

    // CONNECTION_ID() and the sizes are cast to text, which every protocol and result character set delivers alike.
    private static Sql FactsQuery(Connection connection)
    {
        (string idle, string write) = connection.Protocol.TimeoutVariables;
        string[] facts =
        [
            "CONNECTION_ID()", "CONCAT_WS(':', @@hostname, @@port, @@server_id)", "@@version",
            $"@@{connection.Protocol.PacketLimitVariable}",
            "@@max_prepared_stmt_count", $"@@{idle}", $"@@{write}", "@@system_time_zone", "@@time_zone", "@@init_connect",
        ];
        return Sql.Raw($"SELECT {string.Concat(facts.Select(fact => $"CAST({fact} AS BINARY), "))}{CurrentRole(connection)} LIMIT 1");
    }

    // Roles came with MySQL 8. X Protocol does not tell the version before this runs, so the server decides by the comment.
    private static string CurrentRole(Connection connection) => connection.State.Server.IsMariaDb
        ? "CAST(CURRENT_ROLE() AS BINARY)"
        : "CAST(COALESCE(/*!80000 CURRENT_ROLE(), */ NULL) AS BINARY)";

    private static async Task LearnAsync(Connection connection, Row facts, string? timeZone, CancellationToken cancellationToken)
    {
        SessionState state = connection.State;
        MySqlOptions options = connection.Factory.Options;
        state.Server = state.Server.WithVersion(facts.GetBinaryText(2) ?? "") with
        {
            ConnectionId = Number(facts, 0),
            Identity = facts.GetBinaryText(1) ?? "",
            MaxAllowedPacket = (int)Math.Min(Number(facts, 3), options.MaxAllowedPacket ?? Limits.MessageBytes),
            MaxPreparedStatements = (int)Math.Min(Number(facts, 4), int.MaxValue),
            IdleTimeout = TimeSpan.FromSeconds(Math.Min(Number(facts, 5), int.MaxValue)),
            WriteTimeout = TimeSpan.FromSeconds(Math.Min(Number(facts, 6), int.MaxValue)),

            // Any other abbreviation may belong to several zones, or to one season of a zone.
            SystemTimeZone = facts.GetBinaryText(7) is "UTC" ? TimeZoneInfo.Utc : null,
        };
        state.SetVariable("time_zone", facts.GetBinaryText(8) ?? "SYSTEM");

        if (timeZone is null && options.ServerTimezone is { } zone)
            timeZone = await SessionTimeZone.ApplyStandInAsync(connection, zone, cancellationToken).ConfigureAwait(false);
        if (options.DetectCustomCollations)
            await DetectCollationsAsync(connection, cancellationToken).ConfigureAwait(false);
        List<Sql>? initSettings =
            await InitConnect.LearnAsync(connection, facts.GetBinaryText(9) ?? "", cancellationToken).ConfigureAwait(false);
        connection.Baseline = new SessionBaseline(state.Database, facts.GetBinaryText(10), timeZone, initSettings);
    }

    private static async Task DetectCollationsAsync(Connection connection, CancellationToken cancellationToken)
    {
        List<Row> rows = await connection.RunAsync(
            $"""
            SELECT CAST(id AS BINARY), CAST(character_set_name AS BINARY)
            FROM information_schema.collations WHERE id IS NOT NULL LIMIT 65536
            """,
            cancellationToken).ConfigureAwait(false);
        Dictionary<int, CharacterSet> collations = [];
        foreach (Row row in rows)
        {
            if (CharacterSet.FromServerName(row.GetBinaryText(1) ?? "") is { } characterSet)
                collations[(int)Number(row, 0)] = characterSet;
        }

        connection.State.Values = connection.State.Values with { CustomCollations = collations };
    }

    private static Row OnlyRow(List<Row> rows) =>
        rows is [Row row] ? row : throw new MySqlProtocolException("The server answered a one-row query with another number of rows.");

    private static long Number(Row row, int ordinal) => long.TryParse(row.GetBinaryText(ordinal), out long number) && number >= 0
        ? number
        : throw new MySqlProtocolException("The server reported a setting that is not a number.");
}
