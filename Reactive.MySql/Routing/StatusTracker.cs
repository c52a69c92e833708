using Microsoft.Extensions.Logging;

namespace Reactive.MySql.Routing;

/// <summary>Turns status updates into the transitions of <c>StateChanges</c>, leaving out those that change nothing.</summary>
internal sealed class StatusTracker(ConnectionStatus status, MySqlHost? host, TimeProvider time, ILogger logger)
{
    private readonly StateFeed<ConnectionStateChange> _feed =
        new(new(status, ConnectionStatus.Disconnected, host, null, time.GetUtcNow()), logger);

    public IObservable<ConnectionStateChange> Changes => _feed;

    public ConnectionStateChange Current => _feed.Current;

    public ConnectionStatus Status => Current.Status;

    public void Move(ConnectionStatus next, MySqlHost? nextHost, Exception? error = null, SessionLoss lost = SessionLoss.None) =>
        _feed.Update(
        current => current.Status == next && current.Host == nextHost
            ? null
            : new ConnectionStateChange(next, current.Status, nextHost, error, time.GetUtcNow()) { Lost = lost },
        isLast: next == ConnectionStatus.Closed);
}
