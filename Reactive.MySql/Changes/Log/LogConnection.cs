using System.Reactive.Linq;
using System.Runtime.CompilerServices;
using Reactive.MySql.Connections;
using Reactive.MySql.Execution;
using Reactive.MySql.Protocol;
using Reactive.MySql.Protocol.Binlog.Positions;
using Reactive.MySql.Routing;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Changes.Log;

/// <summary>A connection outside the pool, for reading the log and what describes it. A server that falls silent counts as lost.</summary>
internal sealed class LogConnection : IDisposable
{
    private const int LockWaitSeconds = 10;

    // The server must not hang up on a consumer that takes its time.
    private const int ServerPatienceSeconds = 24 * 60 * 60;

    private readonly Connection _connection;
    private readonly CancellationToken _token;
    private readonly CancellationTokenRegistration _registration;
    private readonly TimeProvider _time;
    private readonly ITimer _watchdog;
    private IDisposable? _following;
    private TimeSpan _patience;
    private long _waitingSince;
    private volatile bool _isWaiting;

    private LogConnection(Connection connection, CancellationToken token)
    {
        (_connection, _token, _time) = (connection, token, connection.Factory.Options.TimeProvider);
        using (ExecutionContext.SuppressFlow())
            _watchdog = _time.CreateTimer(_ => CheckSilence(), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
        SetPatience(TimeSpan.FromSeconds(3 * LockWaitSeconds));
        _registration = token.UnsafeRegister(_ => connection.Abort(null), null);
    }

    public SessionState State => _connection.State;

    public ConnectionFactory Factory => _connection.Factory;

    public MySqlOptions Options => _connection.Factory.Options;

    public int MessageLimit => Options.MaxAllowedPacket ?? Limits.MessageBytes;

    /// <summary>Connects to a host that serves such work, and drops the connection if the client later moves to another.</summary>
    public static async Task<LogConnection> OpenAsync(ClientContext client, CancellationToken token, Access access = Access.ReadWrite)
    {
        if (client.Options.Protocol != MySqlProtocol.Classic)
            throw new MySqlChangeStreamException("The X Protocol cannot read the binary log. Use a client with a mysql:// URL.");

        Connection connection = await client.Router.OpenDedicatedAsync(access, token).ConfigureAwait(false);
        LogConnection opened = await PrepareAsync(connection, token).ConfigureAwait(false);
        opened._following = client.Router.State.Changes
            .Where(change => change.Status is ConnectionStatus.Connected or ConnectionStatus.FailedOver)
            .Where(_ => !client.Router.Serves(access, connection))
            .Subscribe(_ => connection.Abort(new IOException("The client has moved to another host.")));
        return opened;
    }

    /// <summary>A second connection to the same server.</summary>
    public async Task<LogConnection> OpenSiblingAsync()
    {
        Connection sibling = await _connection.Factory.OpenSpareAsync(_token).ConfigureAwait(false);
        if (sibling.State.Server.Identity == State.Server.Identity)
            return await PrepareAsync(sibling, _token).ConfigureAwait(false);

        sibling.Abort(null);
        throw new MySqlConnectionException(
            "A second connection to the same address reached another server. Give a change stream an address that leads to one.");
    }

    /// <summary>Sets how long the server may stay silent while it is waited for.</summary>
    public void SetPatience(TimeSpan patience)
    {
        _patience = patience;
        _watchdog.Change(patience / 4, patience / 4);
    }

    /// <param name="sql">The statement.</param>
    /// <param name="grants">The privileges that it needs, each as it stands after GRANT, for the error if it is refused.</param>
    public async Task<List<Row>> QueryAsync(Sql sql, params IEnumerable<string> grants)
    {
        try
        {
            StartWaiting();
            return await _connection.RunAsync(sql, _token).ConfigureAwait(false);
        }
        catch (MySqlException error) when (IsDenial(error) && grants.Any())
        {
            throw await ExplainDenialAsync(error, grants).ConfigureAwait(false);
        }
        finally
        {
            _isWaiting = false;
        }
    }

    /// <summary>Waits until queries on this connection see all that lies before the position.</summary>
    public async Task WaitUntilVisibleAsync(LogPosition position)
    {
        try
        {
            StartWaiting();
            long since = _waitingSince;
            while (!await LogVisibility.WaitAsync(_connection, position, _token).ConfigureAwait(false))
            {
                if (_time.GetElapsedTime(since) > _patience)
                    throw new MySqlTimeoutException(
                        "The server did not show that queries see what it has logged. Without GTIDs that takes a moment in which "
                        + "no transaction commits; set gtid_mode=ON.");
            }
        }
        finally
        {
            _isWaiting = false;
        }
    }

    public Task PauseAsync(TimeSpan duration) => Task.Delay(duration, _time, _token);

    public Request Start(Command command, RowDelivery delivery)
    {
        var request = new Request(command, delivery);
        _connection.Post(request);
        return request;
    }

    /// <summary>Starts a query whose rows are safe to keep. It is prepared, since a text row has only six digits of a FLOAT.</summary>
    public Request StartSelect(Sql select) => Start(
        new StatementCommand(SqlBinder.Bind(select.With(StatementSettings.None with { MustPrepare = true }))), RowDelivery.KeptStream);

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    public async ValueTask<ResultChunk?> ReadAsync(Request request)
    {
        StartWaiting();
        try
        {
            return await request.Feed.ReadAsync().ConfigureAwait(false);
        }
        finally
        {
            _isWaiting = false;
        }
    }

    public static bool IsDenial(MySqlException error) => error.Number is 1044 or 1045 or 1142 or 1143 or 1227;

    public async Task<MySqlChangeStreamException> ExplainDenialAsync(MySqlException error, params IEnumerable<string> grants)
    {
        // A refused dump ends its connection.
        using LogConnection sibling = await OpenSiblingAsync().ConfigureAwait(false);
        string user = (await sibling.QueryAsync($"SELECT CURRENT_USER()").ConfigureAwait(false))[0].Get<string>(0);
        int at = user.LastIndexOf('@');
        string account = $"{Quote(user[..Math.Max(at, 0)])}@{Quote(user[(at + 1)..])}";
        return new MySqlChangeStreamException(
            "The account lacks a privilege that following changes needs. Run: "
            + $"{string.Join(' ', grants.Select(grant => $"GRANT {grant} TO {account};"))}",
            error.Number, error.SqlState, error);
    }

    public void Dispose()
    {
        _following?.Dispose();
        _registration.Dispose();
        _watchdog.Dispose();

        // A goodbye keeps the server from counting an aborted client, but a dump would never read it.
        if (_connection.IsOpen && _connection.IsQuiet)
            _connection.CloseAsync().Forget();
        else
            _connection.Abort(null);
    }

    private static async Task<LogConnection> PrepareAsync(Connection connection, CancellationToken token)
    {
        var prepared = new LogConnection(connection, token);
        try
        {
            // Some modes and settings make the catalog leave out keys and columns that the log has.
            Sql showsKeys = connection.State.Server.CanHideGeneratedKeys
                ? (Sql)$", show_gipk_in_create_table_and_information_schema = ON"
                : default;
            await prepared.QueryAsync($"""
                SET NAMES utf8mb4, net_write_timeout = {ServerPatienceSeconds}, wait_timeout = {ServerPatienceSeconds},
                    lock_wait_timeout = {LockWaitSeconds}, sql_select_limit = {ulong.MaxValue},
                    {Sql.Name(connection.State.Server.StatementTimeoutVariable)} = 0, sql_mode = ''{showsKeys}
                """).ConfigureAwait(false);
            connection.State.Values =
                connection.State.Values with { ClientCharacterSet = CharacterSet.Utf8mb4, ResultCharacterSet = CharacterSet.Utf8mb4 };
            return prepared;
        }
        catch
        {
            prepared.Dispose();
            throw;
        }
    }

    private static string Quote(string text) => $"'{text.Replace("'", "''", StringComparison.Ordinal)}'";

    private void StartWaiting()
    {
        _waitingSince = _time.GetTimestamp();
        _isWaiting = true;
    }

    private void CheckSilence()
    {
        if (_isWaiting && _time.GetElapsedTime(_waitingSince) > _patience && _connection.Clock.Silence > _patience)
            _connection.Abort(
                new TimeoutException($"The server sent nothing, not even a heartbeat, for {_patience.TotalMilliseconds:0} ms."));
    }
}
