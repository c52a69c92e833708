using Microsoft.Extensions.Logging;

namespace Reactive.MySql.Routing;

/// <summary>Turns status updates into the transitions of <c>StateChanges</c>, leaving out those that change nothing.</summary>
internal sealed class StatusTracker(ConnectionStatus status, MySqlHost? host, TimeProvider time, ILogger logger)
{
    private readonly StateFeed<ConnectionStateChange> _feed = new(new(status, ConnectionStatus.Disconnected, host, null, time.GetUtcNow()), logger);

    public IObservable<ConnectionStateChange> Changes => _feed;

    public ConnectionStatus Status => _feed.Current.Status;

    /// <summary>Moves to <paramref name="next"/>; if <paramref name="from"/> is given, only out of that state.</summary>
    public void Move(ConnectionStatus next, MySqlHost? nextHost, Exception? error = null, ConnectionStatus? from = null) => _feed.Update(
        current => (current.Status == next && current.Host == nextHost) || current.Status != (from ?? current.Status)
            ? null
            : new ConnectionStateChange(next, current.Status, nextHost, error, time.GetUtcNow()),
        isLast: next == ConnectionStatus.Closed);
}
