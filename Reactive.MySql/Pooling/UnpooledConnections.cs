using System.Collections.Concurrent;
using Reactive.MySql.Connections;

namespace Reactive.MySql.Pooling;

/// <summary>
/// The connections to one host that have an owner of their own, and that still share the fate of the host and of the client.
/// </summary>
internal sealed class UnpooledConnections(IPoolObserver observer)
{
    private readonly ConcurrentDictionary<Connection, bool> _isAwaited = [];

    public IEnumerable<Connection> Connections => _isAwaited.Keys;

    /// <param name="connection">The connection, which is forgotten once it closes.</param>
    /// <param name="isAwaited">Whether a graceful close waits for it, as for a session; an endless stream would never let it end.</param>
    public void Add(Connection connection, bool isAwaited)
    {
        _isAwaited[connection] = isAwaited;
        Background.Run(async () =>
        {
            if (await connection.Closed.ConfigureAwait(false) is { } failure)
                observer.OnLost(failure);
            _isAwaited.TryRemove(connection, out _);
        });
    }

    public Task DrainAsync() => Task.WhenAll(_isAwaited.Where(entry => entry.Value).Select(entry => entry.Key.Closed));

    public Task CloseAsync() => Task.WhenAll(Connections.Select(connection => connection.CloseAsync()));
}
