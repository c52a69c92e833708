using Microsoft.Extensions.Logging;

namespace Reactive.MySql.Diagnostics;

/// <summary>The log messages of a client and its statements.</summary>
internal static partial class ClientLog
{
    [LoggerMessage(200, LogLevel.Information, "The option {Option} is accepted and changes nothing: {Reason}")]
    public static partial void InertOption(this ILogger logger, string option, string reason);

    [LoggerMessage(EventId = 201, Message = "The client went from {Previous} to {Status} (host {Host})")]
    public static partial void StateChanged(
        this ILogger logger, LogLevel level, Exception? error, ConnectionStatus previous, ConnectionStatus status, MySqlHost? host);

    [LoggerMessage(210, LogLevel.Information, "{Outcome} in {Milliseconds:0.###} ms with {Rows} rows on connection {ConnectionId}: {Sql}")]
    public static partial void Profiled(
        this ILogger logger, string outcome, double milliseconds, long rows, long? connectionId, string sql);

    [LoggerMessage(211, LogLevel.Warning, "A slow statement kept its caller waiting for {Milliseconds:0} ms: {Sql}")]
    public static partial void SlowStatement(this ILogger logger, double milliseconds, string sql);

    [LoggerMessage(212, LogLevel.Warning, "The plan of the slow statement {Sql} is: {Plan}")]
    public static partial void SlowPlan(this ILogger logger, string sql, string plan);

    [LoggerMessage(213, LogLevel.Warning, "Usage advisor: {Advice}: {Sql}")]
    public static partial void Advice(this ILogger logger, string advice, string sql);

    [LoggerMessage(220, LogLevel.Trace, "Connection {ConnectionId} sent {Length} bytes")]
    public static partial void BytesSent(this ILogger logger, long connectionId, int length);

    [LoggerMessage(
        221, LogLevel.Trace, "Connection {ConnectionId} received a message of {Length} bytes, starting 0x{FirstByte:X2}, for {Exchange}")]
    public static partial void MessageReceived(this ILogger logger, long connectionId, int length, byte firstByte, string exchange);
}
