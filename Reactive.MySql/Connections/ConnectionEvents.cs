using Microsoft.Extensions.Logging;

namespace Reactive.MySql.Connections;

/// <summary>Tells the log and the application's interceptors when a connection opens and closes.</summary>
internal static partial class ConnectionEvents
{
    /// <summary>Reports a new connection, and later its end. If an interceptor throws, the connection is closed.</summary>
    public static void Announce(Connection connection)
    {
        MySqlConnectionInfo info = connection.Info;
        LogOpened(connection.Factory.Logger, info.Id, info.Host, info.ServerVersion, info.IsEncrypted);
        int told = 0;
        try
        {
            foreach (ConnectionInterceptor interceptor in connection.Factory.Options.ConnectionInterceptors)
            {
                interceptor.OnOpened(info);
                told++;
            }
        }
        catch
        {
            connection.CloseAsync().Forget();
            throw;
        }
        finally
        {
            Background.Run(() => ReportEndAsync(connection, info, told));
        }
    }

    private static async Task ReportEndAsync(Connection connection, MySqlConnectionInfo info, int interceptors)
    {
        MySqlException? failure = await connection.Closed.ConfigureAwait(false);
        ILogger logger = connection.Factory.Logger;
        if (failure is null)
            LogClosed(logger, info.Id, info.Host);
        else
            LogLost(logger, failure, info.Id, info.Host);

        foreach (ConnectionInterceptor interceptor in connection.Factory.Options.ConnectionInterceptors.Take(interceptors))
        {
            try
            {
                interceptor.OnClosed(info, failure);
            }
            catch (Exception error)
            {
                LogInterceptorFailed(logger, error);
            }
        }
    }

    [LoggerMessage(100, LogLevel.Debug, "Opened connection {ConnectionId} to {Host} (server {ServerVersion}, TLS {IsEncrypted})")]
    private static partial void LogOpened(ILogger logger, long connectionId, MySqlHost host, string serverVersion, bool isEncrypted);

    [LoggerMessage(101, LogLevel.Debug, "Closed connection {ConnectionId} to {Host}")]
    private static partial void LogClosed(ILogger logger, long connectionId, MySqlHost host);

    [LoggerMessage(102, LogLevel.Information, "Lost connection {ConnectionId} to {Host}")]
    private static partial void LogLost(ILogger logger, Exception error, long connectionId, MySqlHost host);

    [LoggerMessage(103, LogLevel.Error, "A connection interceptor threw from OnClosed")]
    private static partial void LogInterceptorFailed(ILogger logger, Exception error);
}
