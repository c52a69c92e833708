using Reactive.MySql.Execution;
using Reactive.MySql.Protocol;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Protocol.Binlog.Positions;
using Reactive.MySql.Routing;

namespace Reactive.MySql.Changes.Log;

/// <summary>A server as a source of changes: what its settings put into its binary log, and how far that log goes.</summary>
internal sealed class LogSource
{
    public const string Privileges = "REPLICATION SLAVE, REPLICATION CLIENT ON *.*";

    // A new primary may still be applying the old one's last transactions.
    private const int CatchUpTries = 30;
    private static readonly TimeSpan CatchUpPause = TimeSpan.FromMilliseconds(100);

    private static readonly string[] Settings =
    [
        "log_bin", "binlog_format", "binlog_row_image", "binlog_row_metadata", "gtid_mode", "server_uuid", "read_only", "log_slave_updates",
        "log_replica_updates", "lower_case_table_names", "innodb_native_foreign_keys",
    ];

    private readonly Dictionary<string, string> _settings;
    private string[] _onlyDatabases = [];
    private string[] _ignoredDatabases = [];

    private LogSource(LogConnection connection, Dictionary<string, string> settings) => (Connection, _settings) = (connection, settings);

    public LogConnection Connection { get; }

    /// <summary>The end of the log when the connection was made.</summary>
    public LogPosition Position { get; private set; } = null!;

    /// <summary>The file that it was writing when it was last asked.</summary>
    public string? ActiveFile { get; private set; }

    public bool IsMariaDb => Connection.State.Server.HasMariaDbFormats;

    public bool IgnoresCase => Setting("lower_case_table_names") is "1" or "2";

    public bool LogsColumnNames => Setting("binlog_row_metadata") == "FULL";

    /// <summary>Cascades are logged only where the server carries them out itself, instead of leaving them to InnoDB.</summary>
    public bool CanLogCascades => Setting("innodb_native_foreign_keys") == "OFF";

    private bool IsReadOnly => Setting("read_only") != "OFF";

    private bool LogsReplicated => Setting("log_replica_updates") == "ON" || Setting("log_slave_updates") == "ON";

    public static async Task<LogSource> OpenAsync(ClientContext client, CancellationToken token, Access access = Access.ReadWrite)
    {
        LogConnection connection = await LogConnection.OpenAsync(client, token, access).ConfigureAwait(false);
        try
        {
            List<Row> rows = await connection.QueryAsync($"SHOW GLOBAL VARIABLES WHERE Variable_name IN ({Settings})")
                .ConfigureAwait(false);
            var source = new LogSource(connection, rows.ToDictionary(row => row.Get<string>(0), row => row.Get<string?>(1) ?? ""));
            source.RequireLog();
            source.Position = await source.ReadPositionAsync(connection).ConfigureAwait(false);
            return source;
        }
        catch
        {
            connection.Dispose();
            throw;
        }
    }

    public static Sql StatusQuery(ServerInfo server) => Sql.Raw(server.LogStatusSql);

    /// <summary>The end of the log now.</summary>
    public async Task<LogPosition> ReadPositionAsync(LogConnection connection)
    {
        Row status = await connection.QueryAsync(StatusQuery(connection.State.Server), Privileges).ConfigureAwait(false) is [Row only]
            ? only
            : throw new MySqlChangeStreamException("The server has stopped writing its binary log. See its error log.");
        ActiveFile = status.Get<string>(0);
        _onlyDatabases = status.Get<string>(2).Split(',', StringSplitOptions.RemoveEmptyEntries);
        _ignoredDatabases = status.Get<string>(3).Split(',', StringSplitOptions.RemoveEmptyEntries);
        try
        {
            if (IsMariaDb)
            {
                List<Row> last = await connection.QueryAsync($"SELECT @@gtid_binlog_pos").ConfigureAwait(false);
                return DomainPosition.Parse(last[0].Get<string>(0));
            }

            return Setting("gtid_mode") == "ON"
                ? GtidSet.Parse(status.Get<string>(4))
                : new FilePosition(Setting("server_uuid"), status.Get<string>(0), status.Get<ulong>(1));
        }
        catch (FormatException error)
        {
            throw BinlogEvent.Malformed("position", error);
        }
    }

    /// <summary>The part of a position that a dump is sure to reach. A server also counts what it replicates without logging it.</summary>
    public LogPosition LimitToLog(LogPosition position) =>
        position is GtidSet set && !LogsReplicated ? set.Only(Setting("server_uuid")) : position;

    /// <summary>Throws if the server keeps the changes of one of these tables out of its log.</summary>
    public void RequireLogged(IEnumerable<TableName> tables)
    {
        StringComparer names = IgnoresCase ? StringComparer.OrdinalIgnoreCase : StringComparer.Ordinal;
        foreach (string database in tables.Select(table => table.Database))
        {
            if (_onlyDatabases.Length > 0 && !_onlyDatabases.Contains(database, names))
                throw new MySqlChangeStreamException(
                    $"The server logs only some databases. Restart it with --binlog-do-db={database} as well. "
                    + ManagedServers.UseParameters);
            if (_onlyDatabases.Length == 0 && _ignoredDatabases.Contains(database, names))
                throw new MySqlChangeStreamException(
                    $"The server does not log {database}. Restart it without --binlog-ignore-db={database}. "
                    + ManagedServers.UseParameters);
        }
    }

    /// <summary>Throws unless the server logs the rows of these tables.</summary>
    public void RequireRows(IEnumerable<TableName> tables, bool allowsPartialRows)
    {
        bool canPersist = Connection.State.Server.HasSetPersist;
        string Remedy(string variable, string value) => $"The server has {variable}={Setting(variable)}. " + (canPersist
            ? $"Run SET PERSIST {variable} = '{value}', and reconnect the writers."
            : $"Run SET GLOBAL {variable} = '{value}', put the same in its option file, and reconnect the writers.")
            + $" {ManagedServers.UseParameters}";

        if (Setting("binlog_format") != "ROW")
            throw new MySqlChangeStreamException(Remedy("binlog_format", "ROW"));
        if (Setting("binlog_row_image") is "MINIMAL" or "NOBLOB" && !allowsPartialRows)
            throw new MySqlChangeStreamException($"{Remedy("binlog_row_image", "FULL")} Or set ChangeOptions.AllowPartialRows.");
        RequireLogged(tables);
    }

    /// <summary>
    /// Throws unless the server has all that a stream has seen. It would accept a position from another history in silence.
    /// </summary>
    public async Task RequireHistoryAsync(LogPosition seen)
    {
        if (seen is FilePosition file && !IsMariaDb)
        {
            if (file.ServerUuid == Setting("server_uuid"))
                return;
            throw MySqlSnapshotNeededException.Because(
                "The stream's position is an offset in the log of another server. Only with gtid_mode=ON can a stream follow a failover.");
        }

        if (seen.Scheme != Position.Scheme)
            throw MySqlSnapshotNeededException.Because(
                "The stream's position comes from another kind of server, or from one with another gtid_mode.");

        // The server checks its own transactions itself, and knows of those that are logged but not yet visible.
        seen = seen is GtidSet set ? set.Without(Setting("server_uuid")) : seen;
        for (int tries = 0; !Position.Includes(seen); tries++)
        {
            const string Lacks = "The server lacks transactions that the stream has already seen";
            if (tries == CatchUpTries && IsReadOnly)
                throw new MySqlConnectionException($"{Lacks}. It is read-only, and may be a replica that lags.");
            if (tries == CatchUpTries)
                throw MySqlSnapshotNeededException.Because(
                    $"{Lacks}: a failover lost them, or the checkpoint belongs to another database.");
            await Connection.PauseAsync(CatchUpPause).ConfigureAwait(false);
            Position = await ReadPositionAsync(Connection).ConfigureAwait(false);
        }
    }

    private string Setting(string name) => _settings.GetValueOrDefault(name, "");

    private void RequireLog()
    {
        if (Setting("log_bin") != "ON")
        {
            // MySQL 5.7 refuses to start with a log but no id.
            throw new MySqlChangeStreamException(
                "The server writes no binary log. Restart it with --log-bin --binlog-format=ROW and a --server-id of its own. "
                + ManagedServers.TurnLogOn);
        }

        if (IsReadOnly && !LogsReplicated)
        {
            throw new MySqlChangeStreamException(
                "The server is read-only and does not log what it replicates. Connect to its source, "
                + $"or restart it with --log-{(_settings.ContainsKey("log_replica_updates") ? "replica" : "slave")}-updates=ON.");
        }
    }
}
