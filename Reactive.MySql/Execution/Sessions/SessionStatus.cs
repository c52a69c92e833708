using Reactive.MySql.Connections;
using Reactive.MySql.Routing;

namespace Reactive.MySql.Execution.Sessions;

/// <summary>Turns what happens to a session's connection into the transitions of its <c>StateChanges</c>.</summary>
internal sealed class SessionStatus(ClientContext context, Connection first, SessionRules rules)
{
    public StatusTracker Tracker { get; } =
        new(StatusOn(context.Router.Hosts, first), first.Factory.Host, context.Options.TimeProvider, context.Logger);

    public void OnConnected(Connection connection) =>
        Tracker.Move(StatusOn(context.Router.Hosts, connection), connection.Factory.Host, lost: rules.Lost);

    public void OnLost(Connection connection) => Tracker.Move(
        context.Router.Hosts.IsDisposed ? ConnectionStatus.Closed
        : context.Options.AutoReconnect ? ConnectionStatus.Reconnecting
        : ConnectionStatus.Unavailable,
        connection.Factory.Host, rules.Cause, rules.Lost);

    public void OnReconnectFailed(Connection lost, Exception error) => Tracker.Move(
        error is ObjectDisposedException ? ConnectionStatus.Closed : ConnectionStatus.Unavailable, lost.Factory.Host, error, rules.Lost);

    public void OnClosed() => Tracker.Move(ConnectionStatus.Closed, null);

    private static ConnectionStatus StatusOn(HostSet hosts, Connection connection) =>
        hosts.Policy is FailoverPolicy && hosts.Routes.StandIn?.Host == connection.Factory.Host
            ? ConnectionStatus.FailedOver
            : ConnectionStatus.Connected;
}
