using System.Data.Common;
using System.Diagnostics.CodeAnalysis;
using Reactive.MySql.Data.Sources;

namespace Reactive.MySql.Data;

/// <summary>Makes connections that share one pool. It is thread-safe; make one for the whole application.</summary>
public sealed class MySqlDataSource : DbDataSource
{
    private readonly ClientSource _source;
    private readonly PeriodicPassword? _periodicPassword;

    /// <summary>Creates a data source with a pool of its own, from a URL or a connection string.</summary>
    public MySqlDataSource(string connectionString)
        : this(new ClientSource(MySqlOptions.Parse(connectionString), null, connectionString))
    {
    }

    /// <summary>Creates a data source with a pool of its own.</summary>
    public MySqlDataSource(MySqlOptions options)
        : this(new ClientSource(options ?? throw new ArgumentNullException(nameof(options)))) => options.Validate();

    /// <summary>Creates a data source over a client's pool. Disposing it leaves the client open.</summary>
    public MySqlDataSource(MySqlClient client)
        : this(new ClientSource((client ?? throw new ArgumentNullException(nameof(client))).Options, client))
    {
    }

    internal MySqlDataSource(ClientSource source, PeriodicPassword? periodicPassword = null) =>
        (_source, _periodicPassword) = (source, periodicPassword);

    /// <summary>
    /// The connection string, without passwords unless an option keeps them. For a client, it names only the main options.
    /// </summary>
    public override string ConnectionString => _source.ShowsPasswordEarly ? _source.ConnectionString : _source.ShownConnectionString;

    /// <summary>Sets the password of the connections that open from now on. The pool's idle connections are closed.</summary>
    /// <exception cref="InvalidOperationException">The data source has a password provider, or was made from a client.</exception>
    [SuppressMessage("Design", "CA1044", Justification = "A password is never given back.")]
    public string? Password { set => _source.ChangePassword(value); }

    /// <inheritdoc cref="DbDataSource.CreateConnection"/>
    public new MySqlConnection CreateConnection() => new(_source, hidesPassword: !_source.ShowsPasswordEarly);

    /// <inheritdoc cref="DbDataSource.OpenConnection"/>
    public new MySqlConnection OpenConnection() => (MySqlConnection)base.OpenConnection();

    /// <inheritdoc cref="DbDataSource.OpenConnectionAsync"/>
    public new async ValueTask<MySqlConnection> OpenConnectionAsync(CancellationToken cancellationToken = default) =>
        (MySqlConnection)await base.OpenConnectionAsync(cancellationToken).ConfigureAwait(false);

    /// <inheritdoc cref="MySqlConnection.ClearPool"/>
    public void Clear() => _source.ClearPool();

    /// <inheritdoc cref="MySqlConnection.ClearPool"/>
    public Task ClearAsync(CancellationToken cancellationToken = default) =>
        MySqlConnection.ClearPoolAsync(CreateConnection(), cancellationToken);

    /// <inheritdoc/>
    protected override DbConnection CreateDbConnection() => CreateConnection();

    /// <inheritdoc/>
    protected override void Dispose(bool disposing)
    {
        if (disposing)
            Blocking.Wait(CloseAsync());
        base.Dispose(disposing);
    }

    /// <inheritdoc/>
    protected override async ValueTask DisposeAsyncCore()
    {
        await CloseAsync().ConfigureAwait(false);
        await base.DisposeAsyncCore().ConfigureAwait(false);
    }

    private ValueTask CloseAsync()
    {
        _periodicPassword?.Dispose();
        return _source.DisposeAsync();
    }
}
