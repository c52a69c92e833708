using Microsoft.Extensions.Logging;
using Reactive.MySql.Protocol;
using Reactive.MySql.Values;

namespace Reactive.MySql.Connections;

/// <summary>
/// Brings a session into the configured state, after its login and again after each reset. The statements of a step are pipelined.
/// </summary>
internal static partial class SessionSetup
{
    public static async Task PrepareAsync(Connection connection, CancellationToken cancellationToken)
    {
        try
        {
            Task greeted = connection.Protocol.AfterLogin is { } command
                ? connection.RunAsync(command, cancellationToken)
                : Task.CompletedTask;
            var settings = new SessionSettings(connection.Protocol);
            Task<Round> first = RunRoundAsync(connection, settings, cancellationToken);
            await Task.WhenAll(greeted, first).ConfigureAwait(false);
            Round round = await FitToServerAsync(connection, settings, first.Result, cancellationToken).ConfigureAwait(false);
            await FinishAsync(connection, settings, round, cancellationToken).ConfigureAwait(false);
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
    /// Whether it now matches its baseline. A role, the absence of a database, some effects of <c>init_connect</c> and the logging
    /// of cascades cannot be restored, and neither a session with an XA branch nor one
    /// on a server whose reset keeps variables can be reset.
    /// </returns>
    public static async Task<bool> ResetAsync(Connection connection, CancellationToken cancellationToken)
    {
        bool isOutsideTransaction = await TryRollBackAsync(connection, cancellationToken).ConfigureAwait(false);
        if (!isOutsideTransaction || !connection.State.Server.ResetsFully
            || connection.Baseline is not { InitSettings: { } initSettings } baseline)
            return false;

        Task reset = connection.RunAsync(ControlCommand.Reset, cancellationToken);
        Task ours = connection.RunAsync(baseline.Settings, cancellationToken);
        Task theirs = SetUserVariablesAsync(connection, cancellationToken);
        Task zone = baseline.TimeZone is null
            ? Task.CompletedTask
            : connection.RunAsync($"SET time_zone = {baseline.TimeZone}", cancellationToken);
        Task initialized = initSettings.Count == 0
            ? Task.CompletedTask
            : connection.RunAsync($"SET {Sql.Join($", ", initSettings)}", cancellationToken);
        Task used = baseline.Database is null
            ? Task.CompletedTask
            : connection.RunAsync($"USE {Sql.Name(baseline.Database)}", cancellationToken);
        Task settings = connection.RunAsync(SettingsProbe.Instance, cancellationToken);
        Task<List<Row>> role = connection.RunAsync(ServerSurvey.AskSession(connection.State.Server), cancellationToken);
        Task<bool> hidesCascades = HidesCascadesAsync(connection, cancellationToken);
        await Task.WhenAll(reset, ours, theirs, zone, initialized, used, settings, role, hidesCascades).ConfigureAwait(false);
        return connection.State.Database == baseline.Database && role.Result is [Row now] && now.GetBinaryText(0) == baseline.Role
            && !hidesCascades.Result;
    }

    // Only a new connection logs cascades again. That is worth its price just where the account can see a foreign key that has one.
    private static async Task<bool> HidesCascadesAsync(Connection connection, CancellationToken cancellationToken)
    {
        if (!connection.State.Server.ResetHidesCascades)
            return false;

        List<Row>? found = await connection.TryRunAsync(
            $"""
            SELECT 1 FROM information_schema.referential_constraints
            WHERE @@log_bin AND NOT @@innodb_native_foreign_keys
                AND (delete_rule IN ('CASCADE', 'SET NULL') OR update_rule IN ('CASCADE', 'SET NULL')) LIMIT 1
            """,
            cancellationToken).ConfigureAwait(false);
        return found is [_];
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

    private static Task SetUserVariablesAsync(Connection connection, CancellationToken cancellationToken) =>
        connection.Factory.Options.SessionVariables is { Count: > 0 } assignments
            ? connection.RunAsync(Sql.Raw($"SET {string.Join(", ", assignments)}"), cancellationToken)
            : Task.CompletedTask;

    // The user's own assignments come after the driver's, so that they win.
    private static async Task<Round> RunRoundAsync(Connection connection, SessionSettings settings, CancellationToken cancellationToken)
    {
        Task<MySqlException?> ours = connection.RefusalOfAsync(settings.Statement, cancellationToken);
        Task theirs = SetUserVariablesAsync(connection, cancellationToken);
        Task<string?> zone = SessionTimeZone.TryApplyAsync(connection, cancellationToken);
        Task<ServerSurvey> survey = ServerSurvey.TakeAsync(connection, cancellationToken);
        Task<MySqlException?> probe = connection.RefusalOfAsync(SettingsProbe.Instance, cancellationToken);
        await Task.WhenAll(ours, theirs, zone, survey, probe).ConfigureAwait(false);
        return new Round(ours.Result, zone.Result, survey.Result, survey.Result.WasRefused || probe.Result is not null);
    }

    // A full MySQL or MariaDB needs none of these further round trips.
    private static async Task<Round> FitToServerAsync(
        Connection connection, SessionSettings settings, Round round, CancellationToken cancellationToken)
    {
        SessionState state = connection.State;
        if (round.Refusal is not null)
            await settings.DropRefusedAsync(connection, cancellationToken).ConfigureAwait(false);
        if (round.LacksAnswers)
            state.Server = state.Server with { RefusesVariableQueries = true };
        if (round is { Refusal: not null } or { LacksAnswers: true })
            round = await RunRoundAsync(connection, settings, cancellationToken).ConfigureAwait(false);

        if (connection.Factory.Options.JdbcCompliantTruncation && !settings.HasStrictMode && !state.IsStrict)
        {
            bool isAdded = await settings.TryAddStrictModeAsync(connection, cancellationToken).ConfigureAwait(false);
            if (isAdded)
                round = await RunRoundAsync(connection, settings, cancellationToken).ConfigureAwait(false);
            else
                LogNotStrict(connection.Factory.Logger);
        }

        if (round.Refusal is not null)
            throw round.Refusal;

        state.Server = state.Server with { TracksSession = settings.HasTrackers && connection.Protocol.HasReportedSettings };
        if (!state.Server.TracksSession && connection.Protocol.Options.Protocol == MySqlProtocol.Classic)
        {
            MySqlException? refusal =
                await connection.RefusalOfAsync(TransactionCommands.Rollback, cancellationToken).ConfigureAwait(false);
            state.Server = state.Server with { LacksChainClause = refusal is not null };
        }

        return round;
    }

    private static async Task FinishAsync(Connection connection, SessionSettings settings, Round round, CancellationToken cancellationToken)
    {
        MySqlOptions options = connection.Factory.Options;
        round.Survey.ApplyTo(connection.Protocol);
        string? timeZone = round.TimeZone;
        if (timeZone is null && options.ServerTimezone is { } zone)
            timeZone = await SessionTimeZone.ApplyStandInAsync(connection, zone, cancellationToken).ConfigureAwait(false);
        if (options.DetectCustomCollations)
            await DetectCollationsAsync(connection, cancellationToken).ConfigureAwait(false);
        List<Sql>? initSettings =
            await InitConnect.LearnAsync(connection, round.Survey.InitConnect, cancellationToken).ConfigureAwait(false);
        connection.Baseline = new SessionBaseline(settings.Statement, connection.State.Database, round.Survey.Role, timeZone, initSettings);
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
            if (CharacterSet.FromServerName(row.GetBinaryText(1) ?? "") is { } characterSet
                && int.TryParse(row.GetBinaryText(0), out int id))
                collations[id] = characterSet;
        }

        connection.State.Values = connection.State.Values with { CustomCollations = collations };
    }

    [LoggerMessage(120, LogLevel.Warning,
        "The server refused a strict sql_mode, so it may cut values short without an error. "
        + "Make it strict on the server, or set jdbcCompliantTruncation=false to accept that")]
    private static partial void LogNotStrict(ILogger logger);

    /// <summary>What came of one round trip of settings and questions.</summary>
    /// <param name="Refusal">The server's error for the driver's SET, if it gave one.</param>
    /// <param name="TimeZone">The value that time_zone was given, if the server knew it.</param>
    /// <param name="Survey">What the server said of itself.</param>
    /// <param name="LacksAnswers">Whether it refused a question about its variables.</param>
    private sealed record Round(MySqlException? Refusal, string? TimeZone, ServerSurvey Survey, bool LacksAnswers);
}
