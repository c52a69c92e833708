using System.Diagnostics.CodeAnalysis;
using Reactive.MySql.Connections;

namespace Reactive.MySql.Pooling;

/// <summary>
/// The connections that nobody holds, and how long they may live. The last one in is the first out, so that spare ones reach their
/// idle timeout. Its owner locks it.
/// </summary>
internal sealed class IdleConnections(MySqlOptions options)
{
    private readonly List<(Connection Connection, long Since)> _idle = [];

    public int Count => _idle.Count;

    public IEnumerable<Connection> All => _idle.Select(idle => idle.Connection);

    /// <summary>How often <see cref="CloseExpired"/> is due.</summary>
    public TimeSpan SweepInterval => new[] { options.ConnectionIdleTimeout / 4, options.ConnectionLifetime / 4, TimeSpan.FromSeconds(5) }
        .Where(interval => interval >= TimeSpan.FromMilliseconds(1)).Min();

    public bool IsTooOld(Connection connection) =>
        options.ConnectionLifetime > TimeSpan.Zero && connection.Clock.Age >= options.ConnectionLifetime;

    public void Add(Connection connection) => _idle.Add((connection, options.TimeProvider.GetTimestamp()));

    public void Remove(Connection connection) => _idle.RemoveAll(idle => idle.Connection == connection);

    public bool TryTake([NotNullWhen(true)] out Connection? connection)
    {
        while (_idle.Count > 0)
        {
            connection = _idle[^1].Connection;
            _idle.RemoveAt(_idle.Count - 1);
            if (connection.IsOpen && !IsTooOld(connection))
                return true;
            Background.Run(connection.CloseAsync);
        }

        connection = null;
        return false;
    }

    public void Close(Predicate<Connection> mustGo) => Close((connection, _) => mustGo(connection));

    /// <summary>Closes those that cannot be reused, and those past their idle timeout until <paramref name="spare"/> have gone.</summary>
    public void CloseExpired(Predicate<Connection> canReuse, int spare) => Close((connection, idleFor) =>
    {
        bool isUnused = options.ConnectionIdleTimeout > TimeSpan.Zero && idleFor >= options.ConnectionIdleTimeout;
        bool mustGo = !canReuse(connection) || (isUnused && spare > 0);
        spare -= mustGo ? 1 : 0;
        return mustGo;
    });

    private void Close(Func<Connection, TimeSpan, bool> mustGo) => _idle.RemoveAll(idle =>
    {
        if (!mustGo(idle.Connection, options.TimeProvider.GetElapsedTime(idle.Since)))
            return false;
        Background.Run(idle.Connection.CloseAsync);
        return true;
    });
}
