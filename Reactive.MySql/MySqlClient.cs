using Reactive.MySql.Connections;
using Reactive.MySql.Execution;
using Reactive.MySql.Routing;

namespace Reactive.MySql;

/// <summary>The way in to a database: its pools, routing and state. It is thread-safe; make one for the whole application.</summary>
public sealed class MySqlClient : MySqlExecutor, IAsyncDisposable, IDisposable
{
    private readonly PooledDispatcher _dispatcher;

    private MySqlClient(ClientContext context)
        : base(context)
    {
        _dispatcher = new PooledDispatcher(context.Router, Access.ReadWrite);
        ReadOnly = new MySqlReadOnlyClient(context);
    }

    /// <summary>The options that it was created with.</summary>
    public MySqlOptions Options => Context.Options;

    /// <summary>The same client for work that only reads, which goes to a replica where there is one.</summary>
    public MySqlReadOnlyClient ReadOnly { get; }

    /// <summary>The current state, then every transition in order. It completes after <see cref="ConnectionStatus.Closed"/>.</summary>
    public IObservable<ConnectionStateChange> StateChanges => Context.Router.State.Changes;

    /// <summary>Each host's health, role and load now.</summary>
    public IReadOnlyList<MySqlHostState> Hosts => Context.Router.Hosts.States;

    /// <summary><see cref="Hosts"/>, at once and then on every change of health or role. Load is sampled four times a second.</summary>
    public IObservable<IReadOnlyList<MySqlHostState>> HostChanges => Context.Router.Hosts.Changes;

    /// <summary>Creates a client from a URL or a connection string. It connects when it is first used.</summary>
    /// <exception cref="ArgumentException">The text is malformed, or an option is unknown or has a bad value.</exception>
    public static MySqlClient Create(string connectionString) => Create(MySqlOptions.Parse(connectionString));

    /// <summary>Creates a client. It connects when it is first used.</summary>
    /// <exception cref="ArgumentException">An option has a bad value.</exception>
    public static MySqlClient Create(MySqlOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        return new MySqlClient(new ClientContext(options));
    }

    /// <summary>Takes one connection for a run of calls that belong together, such as a transaction. Dispose it to give it back.</summary>
    public Task<MySqlSession> OpenSessionAsync(CancellationToken cancellationToken = default) =>
        MySqlSession.OpenAsync(Context, Access.ReadWrite, cancellationToken);

    /// <summary>Adds a host, with the role and priority that it carries.</summary>
    /// <exception cref="ArgumentException">The host is malformed or already listed.</exception>
    public void AddHost(MySqlHost host) => Context.Router.Hosts.Add(host ?? throw new ArgumentNullException(nameof(host)));

    /// <summary>
    /// Removes a host. It gets no new work from now on. The task completes when its running work has ended, or has been cut off after
    /// <see cref="MySqlOptions.LoadBalanceHostRemovalGracePeriod"/>. Cancelling the token cuts that period short.
    /// </summary>
    /// <exception cref="ArgumentException">The host is not listed.</exception>
    /// <exception cref="InvalidOperationException">It is the last host or the last source.</exception>
    public Task RemoveHostAsync(MySqlHost host, CancellationToken cancellationToken = default) =>
        Context.Router.Hosts.RemoveAsync(host ?? throw new ArgumentNullException(nameof(host)), cancellationToken);

    /// <summary>
    /// Makes a replica a source, or a host of a failover list the preferred one. It sends no SQL, and the old source stays listed.
    /// </summary>
    /// <exception cref="ArgumentException">The host is not listed.</exception>
    /// <exception cref="InvalidOperationException">The hosts are load-balanced equals, or a group that elects its own primary.</exception>
    public void PromoteHost(MySqlHost host) => Context.Router.Hosts.Promote(host ?? throw new ArgumentNullException(nameof(host)));

    /// <summary>
    /// Refuses new work and waits for running queries and open sessions to end. If the token is cancelled first, they are cancelled.
    /// </summary>
    public async Task CloseAsync(CancellationToken cancellationToken = default)
    {
        await Context.Router.DrainAsync().WaitAsync(cancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await DisposeAsync().ConfigureAwait(false);
    }

    /// <summary>Cancels running work and closes every connection. To let that work finish, call <see cref="CloseAsync"/>.</summary>
    public ValueTask DisposeAsync() => Context.DisposeAsync();

    /// <inheritdoc cref="DisposeAsync"/>
    public void Dispose() => DisposeAsync().AsTask().GetAwaiter().GetResult();

    /// <summary>The hosts and database, never the password.</summary>
    public override string ToString() => Options.ToString();

    internal override void Submit(Request request) => _dispatcher.Submit(request);
}
