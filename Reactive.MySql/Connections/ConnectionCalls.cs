using Reactive.MySql.Protocol;

namespace Reactive.MySql.Connections;

/// <summary>The driver's own calls on a connection. Each posts before its first await, so that several can be pipelined.</summary>
internal static class ConnectionCalls
{
    private static readonly TimeSpan CloseTimeout = TimeSpan.FromSeconds(2);

    /// <summary>Runs an internal statement and returns its rows.</summary>
    public static Task<List<Row>> RunAsync(this Connection connection, Sql sql, CancellationToken cancellationToken) =>
        connection.RunAsync(StatementCommand.Internal(sql), cancellationToken);

    public static async Task<List<Row>> RunAsync(this Connection connection, Command command, CancellationToken cancellationToken)
    {
        var request = new Request(command, RowDelivery.KeptStream) { Token = cancellationToken };
        using CancellationTokenRegistration registration = request.AbortOn(cancellationToken);
        connection.Post(request);
        List<Row> rows = [];
        while (await request.Feed.ReadAsync().ConfigureAwait(false) is { } chunk)
        {
            for (int i = 0; i < chunk.Rows?.Count; i++)
                rows.Add(chunk.Rows[i]);
        }

        return rows;
    }

    /// <summary>Asks a question that the driver can do without.</summary>
    /// <returns>Null if the server refused it.</returns>
    public static async Task<List<Row>?> TryRunAsync(this Connection connection, Sql sql, CancellationToken cancellationToken)
    {
        try
        {
            return await connection.RunAsync(sql, cancellationToken).ConfigureAwait(false);
        }
        catch (MySqlException error) when (IsRefusal(connection, error))
        {
            return null;
        }
    }

    public static Task<MySqlException?> RefusalOfAsync(this Connection connection, Sql sql, CancellationToken cancellationToken) =>
        connection.RefusalOfAsync(StatementCommand.Internal(sql), cancellationToken);

    /// <summary>Runs a command that the driver can do without.</summary>
    /// <returns>The server's error, if it refused it.</returns>
    public static async Task<MySqlException?> RefusalOfAsync(
        this Connection connection, Command command, CancellationToken cancellationToken)
    {
        try
        {
            await connection.RunAsync(command, cancellationToken).ConfigureAwait(false);
            return null;
        }
        catch (MySqlException error) when (IsRefusal(connection, error))
        {
            return error;
        }
    }

    /// <summary>Stops what is running, says goodbye and closes. It never throws, and gives a silent server two seconds.</summary>
    public static async Task CloseAsync(this Connection connection)
    {
        connection.ExpectClose();
        connection.AbortRequests(request => !request.Command.OutlastsClose, request =>
        {
            var closed = new ObjectDisposedException(nameof(MySqlClient), "The client was disposed while the statement ran.");
            return request.MayHaveApplied ? Outcome.Unknown(closed) : closed;
        });

        // The server answers Quit by closing, which confirms that it has released the session.
        using var deadline = new CancellationTokenSource(CloseTimeout);
        await ((Task)connection.RunAsync(ControlCommand.Quit, deadline.Token)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        connection.Abort(null);
    }

    // Other errors are about the session or the host, and say nothing of what the server can do.
    private static bool IsRefusal(Connection connection, MySqlException error) =>
        connection.IsOpen && error is { IsTransient: false, SqlState: not ['0', '8', ..] } and not MySqlLoginException
        && !ProxyErrors.ShowsPinning(error);
}
