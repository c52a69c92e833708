using System.Runtime.ExceptionServices;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using Reactive.MySql.Connections;
using Reactive.MySql.Diagnostics;
using Reactive.MySql.Protocol;
using Reactive.MySql.Routing;
using Reactive.MySql.Values;

namespace Reactive.MySql.Execution;

/// <summary>What a client shares with its read-only side and its sessions.</summary>
internal sealed class ClientContext : IAsyncDisposable
{
    private readonly CancellationTokenSource _disposed = new();
    private MySqlHost? _lastServing;

    public ClientContext(MySqlOptions options)
    {
        options.Validate();
        Options = options;
        Values = CharacterSetOptions.InitialContext(options);
        Logger = options.LoggerFactory?.CreateLogger("Reactive.MySql.Client") ?? NullLogger.Instance;
        Router = new Router(options with { OnNotice = Notices.Publish }, Logger);
        foreach ((string name, string reason) in options.IgnoredOptions)
            Logger.InertOption(name, reason);

        HasHooks = ExecutionHooks.AreConfigured(options);
        Router.State.Changes.Subscribe(Report);
        PoolMetrics.Register(this, () => Router.Pools.Select(pool =>
        {
            (int open, int idle, int waiting) = pool.Counts;
            return new PoolSample(pool.Factory.Host, pool.Factory.Options, open, idle, waiting);
        }));
    }

    public MySqlOptions Options { get; }

    /// <summary>How values are read when no connection is involved.</summary>
    public ValueContext Values { get; }

    /// <summary>Whether the options set any interceptor or statement log.</summary>
    public bool HasHooks { get; }

    public ILogger Logger { get; }

    public Router Router { get; }

    public NoticeFeed Notices { get; } = new();

    /// <summary>Cancelled when the client is disposed, to end the work that runs on its behalf.</summary>
    public CancellationToken Disposed => _disposed.Token;

    public IObservable<T> Observe<T>(IAsyncEnumerable<T> source) => new StreamObservable<T>(source, Logger);

    /// <summary>
    /// Passes an error through the exception interceptors in order, until one makes something other than a MySqlException of it.
    /// </summary>
    public Exception Intercept(MySqlException error)
    {
        Exception result = error;
        foreach (Func<MySqlException, Exception?> interceptor in Options.ExceptionInterceptors)
            result = result is MySqlException current ? interceptor(current) ?? current : result;
        return result;
    }

    public async Task InterceptAsync(Task work)
    {
        try
        {
            await work.ConfigureAwait(false);
        }
        catch (MySqlException error)
        {
            ExceptionDispatchInfo.Throw(Intercept(error));
        }
    }

    public async ValueTask DisposeAsync()
    {
        PoolMetrics.Unregister(this);
        await _disposed.CancelAsync().ConfigureAwait(false);
        await Router.DisposeAsync().ConfigureAwait(false);
    }

    private void Report(ConnectionStateChange change)
    {
        if (change is { Status: ConnectionStatus.Connected or ConnectionStatus.FailedOver, Host: { } host })
        {
            // A group's new primary is its preferred host, so an election ends in Connected.
            bool followsBreak = _lastServing is not null
                && change.Previous is ConnectionStatus.Reconnecting or ConnectionStatus.Unavailable;
            if (host != _lastServing && (change.Status == ConnectionStatus.FailedOver || followsBreak))
                PoolMetrics.FailedOver(host);
            _lastServing = host;
        }

        bool isTrouble = change.Status is ConnectionStatus.Reconnecting or ConnectionStatus.FailedOver or ConnectionStatus.Unavailable;
        if (change.Status != ConnectionStatus.Disconnected)
            Logger.StateChanged(
                isTrouble ? LogLevel.Warning : LogLevel.Information, change.Error, change.Previous, change.Status, change.Host);
    }
}
