using System.Data.Common;
using Reactive.MySql.Configuration;
using Reactive.MySql.Connections;
using Reactive.MySql.Data.Commands;
using Reactive.MySql.Pooling;

namespace Reactive.MySql.Data.Sources;

/// <summary>The client behind a set of ADO.NET connections, with what those connections share.</summary>
internal sealed class ClientSource : IAsyncDisposable
{
    /// <summary>The seconds that <see cref="DbCommand.CommandTimeout"/> documents as its default.</summary>
    public const int UsualCommandTimeout = 30;

    private readonly Lock _gate = new();
    private readonly bool _ownsClient;
    private volatile MySqlClient? _client;
    private bool _isDisposed;

    /// <param name="options">The client's options.</param>
    /// <param name="client">A client that belongs to the caller; null to make one on first use.</param>
    /// <param name="connectionString">The text that the options came from, if any.</param>
    public ClientSource(MySqlOptions options, MySqlClient? client = null, string? connectionString = null)
    {
        (Options, _client, _ownsClient) = (options, client, client is null);
        IDictionary<string, string> keys = new Settings();
        if (connectionString is not null)
            MySqlOptions.Parse(connectionString, given => keys = given);

        Password = options.Password;
        ConnectionString = connectionString ?? (client is null ? options.ToString() : ConnectionStrings.Describe(options));
        ShownConnectionString = connectionString is null || options.PersistSecurityInfo ? ConnectionString
            : ConnectionStrings.IsUrl(connectionString) ? options.ToString()
            : ConnectionStrings.WithoutSecrets(keys);
        bool namesTimeout = options.CommandTimeout > TimeSpan.Zero || keys.ContainsKey("commandTimeout")
            || keys.ContainsKey("defaultCommandTimeout");
        CommandTimeout = namesTimeout ? options.CommandTimeout : TimeSpan.FromSeconds(UsualCommandTimeout);
        Routines = new RoutineCatalog(options);
    }

    public MySqlOptions Options { get; }

    public string ConnectionString { get; }

    /// <summary>Without passwords, unless <c>persistSecurityInfo</c> is set.</summary>
    public string ShownConnectionString { get; }

    /// <summary>Whether a data source shows the password. Never that of a URL, which EF Core would repeat in an error's message.</summary>
    public bool ShowsPasswordEarly => Options.DataSourceShowsPassword && !ConnectionStrings.IsUrl(ConnectionString);

    public TimeSpan CommandTimeout { get; }

    public RoutineCatalog Routines { get; }

    /// <summary>Whether it belongs to <see cref="SharedSources"/>, and not to a data source.</summary>
    public bool IsShared { get; init; }

    /// <summary>The password of the connection that its first one was cloned from.</summary>
    public string? InheritedPassword { get; init; }

    /// <summary>Those of the connection that opened last. Only what they capture may change, and never their code.</summary>
    public LoginCallbacks Callbacks { get; set; } = LoginCallbacks.None;

    public OpenedHook? Opened { get; init; }

    /// <summary>The password of new connections, unless a callback gives it.</summary>
    public string? Password { get; private set; }

    public static int ToSeconds(TimeSpan time) => (int)Math.Ceiling(time.TotalSeconds);

    public async Task<MySqlSession> OpenSessionAsync(CancellationToken cancellationToken)
    {
        while (true)
        {
            MySqlClient client = _client ?? CreateClient();
            try
            {
                return await client.OpenSessionAsync(cancellationToken).ConfigureAwait(false);
            }
            catch (ObjectDisposedException) when (client != _client)
            {
                // The pool was cleared meanwhile.
            }
        }
    }

    /// <summary>Closes the idle connections now, and the others as they come back. A client of its own is replaced.</summary>
    public void ClearPool()
    {
        Routines.Clear();
        if (_ownsClient)
        {
            Interlocked.Exchange(ref _client, null)?.CloseAsync().Forget();
            return;
        }

        foreach (ConnectionPool pool in _client?.Context.Router.Pools ?? [])
            pool.Retire(pool.Connections);
    }

    /// <summary>
    /// Starts a new pool, since a client's options never change. Connections that are in use go on until they are closed.
    /// </summary>
    public void ChangePassword(string? password)
    {
        if (!_ownsClient || Options.PasswordProvider is not null)
        {
            throw new InvalidOperationException(
                "This data source takes its password from a client or from a password provider. Have the provider give the new password.");
        }

        lock (_gate)
            Password = password;
        ClearPool();
    }

    public ValueTask DisposeAsync()
    {
        lock (_gate)
            _isDisposed = true;
        return Interlocked.Exchange(ref _client, null) is { } client && _ownsClient ? client.DisposeAsync() : default;
    }

    private MySqlClient CreateClient()
    {
        lock (_gate)
        {
            ObjectDisposedException.ThrowIf(_isDisposed, typeof(MySqlDataSource));
            return _client ??= MySqlClient.Create(Callbacks.AddTo(Options with { Password = Password }, () => Callbacks));
        }
    }
}
