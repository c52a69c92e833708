using System.Globalization;
using System.Net.Sockets;
using System.Security.Authentication;
using Reactive.MySql.Protocol;

namespace Reactive.MySql.Connections;

/// <summary>Why a connection ended, and what that means for each request that was on it.</summary>
internal sealed class ConnectionLoss
{
    private const int XIdleTimeout = 1810;

    private readonly Exception? _cause;
    private readonly string _message;
    private readonly bool _hasTimedOut;

    public ConnectionLoss(Connection connection, Exception? cause, bool wasIdle)
    {
        bool isParanoid = connection.Protocol.Options.Paranoid;
        _cause = isParanoid && cause is not (null or MySqlException) ? new IOException("The link failed.") : cause;
        _hasTimedOut = connection.Clock.HasTimedOut;
        _message = _cause is null ? "The client closed the connection."
            : $"The connection{(isParanoid ? "" : $" to {connection.Factory.Host}")} was lost: {_cause.Message.TrimEnd('.')}. "
                + $"{Diagnose(connection, wasIdle)}";
    }

    public bool IsDeliberate => _cause is null;

    /// <summary>Whether the server said that it closed the connection for being idle.</summary>
    public static bool IsIdleTimeout(Exception? error) =>
        error is MySqlConnectionException { Number: (int)MySqlErrorCode.IdleTimeout or XIdleTimeout };

    /// <summary>A new exception each time, since callers add their own stack traces and details to it.</summary>
    public MySqlException ToException() => _cause switch
    {
        MySqlProtocolException => new MySqlProtocolException(_cause.Message, _cause),
        MySqlException server => new MySqlConnectionException(_message, server.Number, server.SqlState, _cause),
        null or IOException or TimeoutException or ObjectDisposedException or OperationCanceledException or SocketException
            or AuthenticationException => new MySqlConnectionException(_message, innerException: _cause),
        _ => new MySqlProtocolException($"The server's reply could not be read: {_cause.Message}", _cause),
    };

    /// <summary>Marks whether the request can move to another connection, and returns its error.</summary>
    public Exception Apply(ActiveRequest active)
    {
        // Whatever crossed the notice of an idle timeout on the wire was never read.
        bool neverRan = active.Exchange is not { MayHaveRun: true } || IsIdleTimeout(_cause);
        MySqlException error = ToException();

        // A server that breaks the protocol would do so again. A prepare that used up its timeout would get a new one with each move.
        active.Request.IsSafeToRetry = neverRan && !active.HasUploaded
            && (active.Exchange is null || !(error is MySqlProtocolException || _hasTimedOut));
        if (active.Error is not (null or MySqlConnectionException))
            return active.Error;
        return !neverRan && active.Request.MayHaveApplied && !active.AwaitsCaller ? Outcome.Unknown(error) : error;
    }

    private static string Diagnose(Connection connection, bool wasIdle)
    {
        ServerInfo server = connection.State.Server;
        ConnectionClock clock = connection.Clock;
        if (clock.HasTimedOut)
            return "Either the network has failed, or the statement needs longer than that limit.";

        (string idleVariable, string writeVariable) = connection.Protocol.TimeoutVariables;
        TimeSpan idle = wasIdle ? clock.Silence : clock.IdleBeforeWork;

        // The server's timer starts a little before the client's.
        if (!wasIdle && clock.LongestPause / 0.8 >= server.WriteTimeout)
        {
            return $"The result was left unread for {Seconds(clock.LongestPause)}, "
                + $"and the server's {writeVariable} is {Seconds(server.WriteTimeout)}. "
                + "Read faster, or raise netTimeoutForStreamingResults.";
        }

        if (idle / 0.8 >= server.IdleTimeout)
            return $"It had been idle for {Seconds(idle)}, and the server's {idleVariable} is {Seconds(server.IdleTimeout)}. "
                + "Raise that, or hold sessions for less time.";
        if (!wasIdle && clock.LongestPause.TotalSeconds >= 1)
            return $"The result was left unread for {Seconds(clock.LongestPause)}; "
                + $"the likely cause is the server's {writeVariable} (see netTimeoutForStreamingResults).";
        return idle.TotalSeconds >= 1
            ? $"It had been idle for {Seconds(idle)}; the likely cause is the server's {idleVariable}, "
                + "a firewall's idle limit, or a restart."
            : $"It had been idle for {Seconds(idle)}; the likely cause is a restart, a KILL or the network.";
    }

    private static string Seconds(TimeSpan time) => string.Create(CultureInfo.InvariantCulture, $"{time.TotalSeconds:0.#} s");
}
