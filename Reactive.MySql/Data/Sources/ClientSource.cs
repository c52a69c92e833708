using System.Collections.Concurrent;
using System.Data.Common;
using System.Text;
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

    private static readonly ConcurrentDictionary<string, ClientSource> Shared = new(StringComparer.Ordinal);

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

        ConnectionString = connectionString ?? options.ToString();
        ShownConnectionString = options.PersistSecurityInfo ? ConnectionString
            : connectionString is null || UrlReader.IsUrl(connectionString) || connectionString.Contains("://", StringComparison.Ordinal)
                ? options.ToString()
                : WithoutSecrets(keys);
        bool namesTimeout = options.CommandTimeout > TimeSpan.Zero || keys.ContainsKey("commandTimeout")
            || keys.ContainsKey("defaultCommandTimeout");
        CommandTimeout = namesTimeout ? options.CommandTimeout : TimeSpan.FromSeconds(UsualCommandTimeout);
        Routines = new RoutineCatalog(options);
    }

    public MySqlOptions Options { get; }

    public string ConnectionString { get; }

    /// <summary>Without passwords, unless <c>persistSecurityInfo</c> is set.</summary>
    public string ShownConnectionString { get; }

    public TimeSpan CommandTimeout { get; }

    public RoutineCatalog Routines { get; }

    public static IEnumerable<ClientSource> AllShared => Shared.Values;

    /// <summary>The one source that all connections with this text use.</summary>
    public static ClientSource Share(string connectionString) =>
        Shared.GetOrAdd(connectionString, static text => new ClientSource(MySqlOptions.Parse(text), null, text));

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

    public ValueTask DisposeAsync()
    {
        lock (_gate)
            _isDisposed = true;
        return Interlocked.Exchange(ref _client, null) is { } client && _ownsClient ? client.DisposeAsync() : default;
    }

    private static string WithoutSecrets(IDictionary<string, string> keys)
    {
        var text = new StringBuilder();
        foreach ((string key, string value) in keys.Where(entry => OptionTable.Find(entry.Key) is { IsSecret: false }))
            DbConnectionStringBuilder.AppendKeyValuePair(text, key, value);
        return text.ToString();
    }

    private MySqlClient CreateClient()
    {
        lock (_gate)
        {
            ObjectDisposedException.ThrowIf(_isDisposed, typeof(MySqlDataSource));
            return _client ??= MySqlClient.Create(Options);
        }
    }
}
