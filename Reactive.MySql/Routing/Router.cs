using System.Diagnostics.CodeAnalysis;
using Microsoft.Extensions.Logging;
using Reactive.MySql.Connections;
using Reactive.MySql.Pooling;
using Reactive.MySql.Protocol;

namespace Reactive.MySql.Routing;

internal enum Access
{
    ReadWrite,
    ReadOnly,
}

/// <summary>Finds a connection for a request, and keeps the client's state.</summary>
internal sealed class Router : IPoolObserver, IAsyncDisposable
{
    private readonly MySqlOptions _options;
    private readonly ConnectionPool _pool;

    public Router(MySqlOptions options, ILogger logger)
    {
        if (options.Hosts is not [MySqlHost host])
            throw new NotSupportedException("Several hosts are not supported.");
        _options = options;
        _pool = new ConnectionPool(new ConnectionFactory(host, options.ForHost(host)), this);
        State = new StatusTracker(ConnectionStatus.Disconnected, null, options.TimeProvider, logger);
    }

    public StatusTracker State { get; }

    public IEnumerable<ConnectionPool> Pools => [_pool];

    private MySqlHost Host => _pool.Factory.Host;

    public bool TryRent(Access access, [NotNullWhen(true)] out Connection? connection)
    {
        if (!_pool.TryRent(out connection))
            return false;
        SetAccess(connection, access);
        return true;
    }

    public async ValueTask<Connection> RentAsync(Access access, CancellationToken cancellationToken)
    {
        State.Move(ConnectionStatus.Connecting, Host, from: ConnectionStatus.Disconnected);
        Connection connection = await _pool.RentAsync(cancellationToken).ConfigureAwait(false);
        SetAccess(connection, access);
        return connection;
    }

    public void Return(Connection connection) => _pool.Return(connection);

    /// <summary>Refuses new work, and completes when the running work has ended.</summary>
    public Task DrainAsync() => _pool.DrainAsync();

    public async ValueTask DisposeAsync()
    {
        await _pool.DisposeAsync().ConfigureAwait(false);
        State.Move(ConnectionStatus.Closed, null);
    }

    void IPoolObserver.OnOpened(Connection connection) => State.Move(ConnectionStatus.Connected, Host);

    void IPoolObserver.OnOpenFailed(Exception error)
    {
        if (_pool.Counts.Open == 0)
            State.Move(ConnectionStatus.Unavailable, Host, error);
    }

    void IPoolObserver.OnLost(MySqlException error)
    {
        if (_pool.Counts.Open <= 1)
            State.Move(ConnectionStatus.Reconnecting, Host, error, from: ConnectionStatus.Connected);
    }

    /// <summary>Switches the session's mode if it differs, in the same round trip as the borrower's first statement.</summary>
    public void SetAccess(Connection connection, Access access)
    {
        bool readOnly = access == Access.ReadOnly && _options.ReadOnlyPropagatesToServer;
        if (connection.State.IsReadOnly == readOnly)
            return;
        connection.State.IsReadOnly = readOnly;
        connection.Post(new Request(StatementCommand.Housekeeping(Sql.Raw($"SET SESSION TRANSACTION READ {(readOnly ? "ONLY" : "WRITE")}"))));
    }
}
