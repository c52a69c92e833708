using Reactive.MySql.Protocol;

namespace Reactive.MySql.Connections;

/// <summary>
/// The assignments that the driver gives a session. They go in one SET. If the server refuses that, they go group by group, and only
/// those that correctness needs must be accepted.
/// </summary>
internal sealed class SessionSettings
{
    private const string AddStrictMode =
        "sql_mode = IF(@@sql_mode LIKE '%STRICT_%', @@sql_mode, "
        + "CONCAT_WS(',', IF(CHAR_LENGTH(@@sql_mode), @@sql_mode, NULL), 'STRICT_TRANS_TABLES'))";

    private readonly string[] _needed;
    private string[] _trackers = [];
    private string[] _timeouts = [];
    private string[] _strictMode = [];

    public SessionSettings(WireProtocol protocol)
    {
        MySqlOptions options = protocol.Options;
        _needed = [.. protocol.CharacterSetAssignments(), "autocommit = 1"];
        if (protocol.State.Server.WantsMinimalSetup)
            return;

        long writeTimeout = (long)Math.Ceiling(options.NetTimeoutForStreamingResults.TotalSeconds);
        _trackers = [.. protocol.TrackerAssignments()];
        _timeouts = [.. protocol.TimeoutAssignments(), .. writeTimeout > 0
            ? [$"{protocol.TimeoutVariables.Write} = {writeTimeout}"]
            : (string[])[]];
        _strictMode = options.JdbcCompliantTruncation ? [AddStrictMode] : [];
    }

    public bool HasTrackers => _trackers.Length > 0;

    public bool HasStrictMode => _strictMode.Length > 0;

    /// <summary>The SET of all that the server is not known to refuse. Trackers come first, so that it reports the others.</summary>
    public Sql Statement => Set([.. _trackers, .. _timeouts, .. _needed, .. _strictMode]);

    /// <summary>Tries each group by itself, and drops those that the server refuses.</summary>
    /// <exception cref="MySqlException">It refuses the character set or autocommit.</exception>
    public async Task DropRefusedAsync(Connection connection, CancellationToken cancellationToken)
    {
        Task<MySqlException?> RefusalAsync(string[] group) =>
            group.Length == 0 ? Task.FromResult<MySqlException?>(null) : connection.RefusalOfAsync(Set(group), cancellationToken);

        Task<MySqlException?> trackers = RefusalAsync(_trackers), timeouts = RefusalAsync(_timeouts), strictMode =
            RefusalAsync(_strictMode);
        await Task.WhenAll(connection.RunAsync(Set(_needed), cancellationToken), trackers, timeouts, strictMode).ConfigureAwait(false);

        if (trackers.Result is { } refusal)
        {
            _trackers = [];
            connection.State.Server = connection.State.Server with { SharesConnections = ProxyErrors.ShowsSharing(refusal) };
        }

        _timeouts = timeouts.Result is null ? _timeouts : [];
        _strictMode = strictMode.Result is null ? _strictMode : [];
    }

    /// <summary>Adds strict mode as a plain value, which a proxy can follow where it cannot follow an expression.</summary>
    /// <returns>Whether the server took it.</returns>
    public async Task<bool> TryAddStrictModeAsync(Connection connection, CancellationToken cancellationToken)
    {
        if (connection.State.SqlMode is not { } mode || !mode.All(c => char.IsAsciiLetterOrDigit(c) || c is '_' or ','))
            return false;

        string[] assignment = [$"sql_mode = '{$"{mode},STRICT_TRANS_TABLES".TrimStart(',')}'"];
        if (await connection.RefusalOfAsync(Set(assignment), cancellationToken).ConfigureAwait(false) is null)
            _strictMode = assignment;
        return HasStrictMode;
    }

    private static Sql Set(string[] assignments) => Sql.Raw($"SET {string.Join(", ", assignments)}");
}
