using Microsoft.Extensions.Logging;
using Reactive.MySql.Diagnostics;
using Reactive.MySql.Protocol;

namespace Reactive.MySql.Connections;

/// <summary>
/// Logs a connection's traffic for <c>traceProtocol</c>. It shows sizes and message types, never content, and starts after the login.
/// </summary>
internal sealed class ProtocolTrace(RequestPipeline pipeline, SessionState state, ILogger logger) : IMessageHandler
{
    public void OnSent(int length) => logger.BytesSent(state.Server.ConnectionId, length);

    public void OnMessage(ReadOnlySpan<byte> message)
    {
        string exchange = pipeline.Oldest?.Exchange?.GetType().Name ?? "nothing";
        logger.MessageReceived(state.Server.ConnectionId, message.Length, message.IsEmpty ? default : message[0], exchange);
        pipeline.OnMessage(message);
    }
}
