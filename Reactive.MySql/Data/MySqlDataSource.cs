using System.Data.Common;
using Reactive.MySql.Data.Sources;

namespace Reactive.MySql.Data;

/// <summary>Makes connections that share one pool. It is thread-safe; make one for the whole application.</summary>
public sealed class MySqlDataSource : DbDataSource
{
    private readonly ClientSource _source;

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

    internal MySqlDataSource(ClientSource source) => _source = source;

    /// <summary>The connection string, without passwords unless <c>persistSecurityInfo</c> is set.</summary>
    public override string ConnectionString => _source.ShownConnectionString;

    /// <inheritdoc cref="DbDataSource.CreateConnection"/>
    public new MySqlConnection CreateConnection() => new(_source);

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
            Blocking.Wait(_source.DisposeAsync());
        base.Dispose(disposing);
    }

    /// <inheritdoc/>
    protected override async ValueTask DisposeAsyncCore()
    {
        await _source.DisposeAsync().ConfigureAwait(false);
        await base.DisposeAsyncCore().ConfigureAwait(false);
    }
}
