using System.Data;
using System.Data.Common;
using System.Diagnostics.CodeAnalysis;
using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using Reactive.MySql.Data.Schema;
using Reactive.MySql.Data.Sources;
using Reactive.MySql.Execution.Sessions;
using SystemTransaction = System.Transactions.Transaction;

namespace Reactive.MySql.Data;

/// <summary>An ADO.NET connection: a <see cref="MySqlSession"/> while it is open. It runs one command at a time.</summary>
[SuppressMessage("Usage", "CA1816", Justification = "Component's finalizer has work only while the connection is open.")]
public sealed class MySqlConnection : DbConnection, ICloneable
{
    private static readonly StateChangeEventArgs Opened = new(ConnectionState.Closed, ConnectionState.Open);
    private static readonly StateChangeEventArgs Closed = new(ConnectionState.Open, ConnectionState.Closed);

    private ClientSource? _source;
    private LoginCallbacks _callbacks = LoginCallbacks.None;
    private AdoSession? _held;
    private bool _isOpening;
    private bool _hidesPassword;

    /// <summary>Creates a connection without a connection string.</summary>
    public MySqlConnection() => GC.SuppressFinalize(this);

    /// <summary>Creates a connection from a URL or a connection string. All connections with the same text share a pool.</summary>
    public MySqlConnection(string? connectionString)
        : this() => ConnectionString = connectionString;

    internal MySqlConnection(ClientSource? source, bool hidesPassword)
        : this() => (_source, _hidesPassword) = (source, hidesPassword);

    /// <summary>Raised when the last statement of a command has warnings. Fetching them costs a round trip.</summary>
    public event EventHandler<MySqlInfoMessageEventArgs>? InfoMessage;

    /// <summary>
    /// A URL or a connection string. Once opened, it is shown without passwords unless <c>persistSecurityInfo</c> is set.
    /// </summary>
    [AllowNull]
    public override string ConnectionString
    {
        get => (_hidesPassword ? _source?.ShownConnectionString : _source?.ConnectionString) ?? "";
        set
        {
            if (State != ConnectionState.Closed)
                throw new InvalidOperationException("The connection string cannot change while the connection is open.");
            _source = string.IsNullOrWhiteSpace(value) ? null : SharedSources.Get(value, password: null, LoginCallbacks.None);
            _hidesPassword = false;
        }
    }

    /// <inheritdoc/>
    public override int ConnectionTimeout =>
        _source is null ? base.ConnectionTimeout : ClientSource.ToSeconds(_source.Options.ConnectTimeout);

    /// <inheritdoc/>
    public override string Database => (_held is null ? _source?.Options.Database : _held.Session.Database) ?? "";

    /// <inheritdoc/>
    public override string DataSource =>
        _held?.Session.Connection.Host.Name ?? string.Join(',', _source?.Options.Hosts.Select(host => host.Name) ?? []);

    /// <inheritdoc/>
    public override string ServerVersion => OpenSession.Connection.ServerVersion;

    /// <summary>The connection's <c>CONNECTION_ID()</c> on the server.</summary>
    public int ServerThread => unchecked((int)OpenSession.Connection.Id);

    /// <summary>The state; <see cref="ConnectionState.Broken"/> while the socket of an open connection is lost.</summary>
    /// <remarks>In a transaction it stays Open until a command has thrown the loss.</remarks>
    public override ConnectionState State => _held is { } held
        ? held.ShowsLoss ? ConnectionState.Broken : ConnectionState.Open
        : _isOpening ? ConnectionState.Connecting : ConnectionState.Closed;

    /// <inheritdoc/>
    public override bool CanCreateBatch => true;

    /// <summary>The native API on this connection and in its transaction. Leave its disposal to the connection.</summary>
    /// <exception cref="InvalidOperationException">The connection is not open.</exception>
    public MySqlSession Session
    {
        get
        {
            // The caller may keep the session and drop the connection, which is then no leak.
            GC.SuppressFinalize(this);
            return OpenSession;
        }
    }

    /// <summary>Gives the password whenever the pool logs in, on any thread. It is not called if the connection string has one.</summary>
    public Func<MySqlProvidePasswordContext, string>? ProvidePasswordCallback
    {
        get => _callbacks.Password;
        set => _callbacks = _callbacks with { Password = value };
    }

    /// <summary>Adds the client's certificates whenever the pool logs in. It is not called if the connection string names one.</summary>
    public Func<X509CertificateCollection, ValueTask>? ProvideClientCertificatesCallback
    {
        get => _callbacks.ClientCertificates;
        set => _callbacks = _callbacks with { ClientCertificates = value };
    }

    /// <summary>Judges the server's certificate. It can refuse one that the SSL mode accepts, but not accept one that it refuses.</summary>
    public RemoteCertificateValidationCallback? RemoteCertificateValidationCallback
    {
        get => _callbacks.ServerCertificate;
        set => _callbacks = _callbacks with { ServerCertificate = value };
    }

    internal MySqlOptions? Options => _source?.Options;

    internal MySqlTransaction? CurrentTransaction => _held?.Transaction;

    internal AdoSession Held => _held ?? throw new InvalidOperationException("The connection is not open. Call Open first.");

    internal MySqlSession OpenSession => Held.Session;

    internal bool WantsWarnings => InfoMessage is not null;

    internal ClientSource Source => _source ?? throw new InvalidOperationException("The ConnectionString property is not set.");

    internal TimeSpan? CommandTimeout => _source?.CommandTimeout;

    /// <inheritdoc/>
    protected override DbProviderFactory DbProviderFactory => MySqlFactory.Instance;

    /// <summary>Closes the pool's idle connections, and those in use when they come back.</summary>
    public static void ClearPool(MySqlConnection connection)
    {
        ArgumentNullException.ThrowIfNull(connection);
        if (connection._source is not { } own)
            return;
        foreach (ClientSource source in own.IsShared ? SharedSources.Of(own.ConnectionString) : [own])
            source.ClearPool();
    }

    /// <inheritdoc cref="ClearPool"/>
    public static async Task ClearPoolAsync(MySqlConnection connection, CancellationToken cancellationToken = default)
    {
        cancellationToken.ThrowIfCancellationRequested();
        ClearPool(connection);
    }

    /// <summary>Clears the pools that connections share by their connection string.</summary>
    public static void ClearAllPools()
    {
        foreach (ClientSource source in SharedSources.All)
            source.ClearPool();
    }

    /// <inheritdoc cref="ClearAllPools"/>
    public static async Task ClearAllPoolsAsync(CancellationToken cancellationToken = default)
    {
        cancellationToken.ThrowIfCancellationRequested();
        ClearAllPools();
    }

    /// <inheritdoc/>
    public override void Open() => Blocking.Wait(OpenAsync(CancellationToken.None));

    /// <inheritdoc/>
    public override async Task OpenAsync(CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();

        // Read before any await, since a scope need not flow across one.
        SystemTransaction? ambient = Source.Options.AutoEnlist ? SystemTransaction.Current : null;
        if (_held is { Session.Core.IsOpen: false })
            await CloseAsync().ConfigureAwait(false);
        if (State != ConnectionState.Closed)
            throw new InvalidOperationException("The connection is already open.");

        _source = SharedSources.With(Source, _callbacks);
        _isOpening = true;
        try
        {
            _held = await AdoSession.OpenAsync(Source, ambient, cancellationToken).ConfigureAwait(false);
        }
        catch (MySqlException error) when (StyledErrors.RenumberOpen(error, Source.Options) is { } renumbered)
        {
            throw renumbered;
        }
        finally
        {
            _isOpening = false;
        }

        _hidesPassword = true;
        GC.ReRegisterForFinalize(this);
        OnStateChange(Opened);
        if (Source.Opened is { } hook)
            await hook.RunAsync(this, cancellationToken).ConfigureAwait(false);
    }

    /// <inheritdoc/>
    public override void Close() => Blocking.Wait(CloseAsync());

    /// <summary>Closes an open reader, rolls back an open <see cref="MySqlTransaction"/> and gives the connection back.</summary>
    public override async Task CloseAsync()
    {
        if (_held is not { } held)
            return;
        try
        {
            await held.EndWorkAsync().ConfigureAwait(false);
        }
        finally
        {
            GC.SuppressFinalize(this);
            _held = null;
            await held.GiveBackAsync().ConfigureAwait(false);
            OnStateChange(Closed);
        }
    }

    /// <inheritdoc/>
    public override async ValueTask DisposeAsync()
    {
        await CloseAsync().ConfigureAwait(false);
        await base.DisposeAsync().ConfigureAwait(false);
    }

    /// <inheritdoc/>
    public override void ChangeDatabase(string databaseName) => Blocking.Wait(ChangeDatabaseAsync(databaseName));

    /// <inheritdoc/>
    public override async Task ChangeDatabaseAsync(string databaseName, CancellationToken cancellationToken = default)
    {
        if (StyledErrors.FollowsPeer(Options))
            databaseName ??= "";
        ArgumentException.ThrowIfNullOrWhiteSpace(databaseName);
        Held.ThrowUnlessIdle();
        await OpenSession.ChangeDatabaseAsync(databaseName, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Whether the connection is open and the server answers.</summary>
    public bool Ping() => Blocking.Wait(PingAsync());

    /// <inheritdoc cref="Ping"/>
    public async Task<bool> PingAsync(CancellationToken cancellationToken = default)
    {
        try
        {
            await (_held?.Session.PingAsync(cancellationToken) ?? Task.CompletedTask).ConfigureAwait(false);
            return _held is not null;
        }
        catch (MySqlException)
        {
            return false;
        }
    }

    /// <inheritdoc cref="MySqlSession.ResetAsync"/>
    public async ValueTask ResetConnectionAsync(CancellationToken cancellationToken = default)
    {
        Held.ThrowIfInTransaction();
        await OpenSession.ResetAsync(cancellationToken).ConfigureAwait(false);
    }

    /// <inheritdoc cref="DbConnection.BeginTransaction()"/>
    public new MySqlTransaction BeginTransaction() => BeginTransaction(IsolationLevel.Unspecified);

    /// <inheritdoc cref="DbConnection.BeginTransaction(IsolationLevel)"/>
    public new MySqlTransaction BeginTransaction(IsolationLevel isolationLevel) => BeginTransaction(isolationLevel, isReadOnly: false);

    /// <summary>Begins a transaction, in which the server refuses writes if <paramref name="isReadOnly"/> is set.</summary>
    public MySqlTransaction BeginTransaction(IsolationLevel isolationLevel, bool isReadOnly) =>
        Blocking.Wait(BeginTransactionAsync(isolationLevel, isReadOnly));

    /// <inheritdoc cref="DbConnection.BeginTransactionAsync(CancellationToken)"/>
    public new ValueTask<MySqlTransaction> BeginTransactionAsync(CancellationToken cancellationToken = default) =>
        BeginTransactionAsync(IsolationLevel.Unspecified, cancellationToken);

    /// <inheritdoc cref="DbConnection.BeginTransactionAsync(IsolationLevel, CancellationToken)"/>
    public new ValueTask<MySqlTransaction> BeginTransactionAsync(
        IsolationLevel isolationLevel, CancellationToken cancellationToken = default) =>
        BeginTransactionAsync(isolationLevel, isReadOnly: false, cancellationToken);

    /// <inheritdoc cref="BeginTransaction(IsolationLevel, bool)"/>
    public async ValueTask<MySqlTransaction> BeginTransactionAsync(
        IsolationLevel isolationLevel, bool isReadOnly, CancellationToken cancellationToken = default)
    {
        Held.ThrowIfInTransaction();
        Held.ThrowIfBranchEnded();
        if (isolationLevel == IsolationLevel.Chaos && StyledErrors.FollowsPeer(Options))
            throw new NotSupportedException("MySQL has no isolation level Chaos. The nearest is ReadUncommitted.");

        IsolationLevel level = isolationLevel == IsolationLevel.Unspecified ? Source.Options.DefaultIsolationLevel : isolationLevel;
        SessionTransaction transaction = await SessionTransaction
            .BeginAsync(OpenSession, level, isReadOnly, TransactionOwner.AdoNet, cancellationToken).ConfigureAwait(false);
        return Held.Transaction = new MySqlTransaction(this, transaction, isolationLevel);
    }

    /// <summary>Joins a transaction of System.Transactions. Null leaves one that has ended.</summary>
    public override void EnlistTransaction(SystemTransaction? transaction) => Held.Enlist(transaction);

    /// <inheritdoc cref="DbConnection.CreateCommand"/>
    public new MySqlCommand CreateCommand() => new(null, this);

    /// <inheritdoc cref="DbConnection.CreateBatch"/>
    public new MySqlBatch CreateBatch() => new(this);

    /// <inheritdoc/>
    public override DataTable GetSchema() => GetSchema(DbMetaDataCollectionNames.MetaDataCollections);

    /// <inheritdoc/>
    public override DataTable GetSchema(string collectionName) => GetSchema(collectionName, []);

    /// <inheritdoc/>
    public override DataTable GetSchema(string collectionName, string?[] restrictionValues) =>
        Blocking.Wait(GetSchemaAsync(collectionName, restrictionValues));

    /// <inheritdoc/>
    public override Task<DataTable> GetSchemaAsync(CancellationToken cancellationToken = default) =>
        GetSchemaAsync(DbMetaDataCollectionNames.MetaDataCollections, cancellationToken);

    /// <inheritdoc/>
    public override Task<DataTable> GetSchemaAsync(string collectionName, CancellationToken cancellationToken = default) =>
        GetSchemaAsync(collectionName, [], cancellationToken);

    /// <inheritdoc/>
    public override Task<DataTable> GetSchemaAsync(
        string collectionName, string?[] restrictionValues, CancellationToken cancellationToken = default) =>
        SchemaReader.ReadAsync(this, collectionName, restrictionValues ?? [], cancellationToken);

    /// <summary>A closed connection to the same pool.</summary>
    public MySqlConnection Clone() => new(_source, _hidesPassword) { _callbacks = _callbacks };

    /// <summary>
    /// A closed connection with another connection string and the same callbacks. If that has no password, it uses this one's, which it
    /// never shows.
    /// </summary>
    public MySqlConnection CloneWith(string connectionString)
    {
        ArgumentNullException.ThrowIfNull(connectionString);
        LoginCallbacks callbacks = _source is { IsShared: false } own ? own.Callbacks : _callbacks;
        ClientSource source = SharedSources.Get(connectionString, password: null, callbacks);
        if (source.Password is null)
            source = SharedSources.Get(connectionString, _source?.Password, callbacks);
        return new(source, hidesPassword: false) { _callbacks = callbacks };
    }

    object ICloneable.Clone() => Clone();

    internal bool Holds(AdoSession held) => _held == held;

    internal void OnWarnings(IReadOnlyList<MySqlWarning> warnings) => InfoMessage?.Invoke(this, new(warnings));

    /// <inheritdoc/>
    protected override DbTransaction BeginDbTransaction(IsolationLevel isolationLevel) => BeginTransaction(isolationLevel);

    /// <inheritdoc/>
    protected override async ValueTask<DbTransaction> BeginDbTransactionAsync(
        IsolationLevel isolationLevel, CancellationToken cancellationToken) =>
        await BeginTransactionAsync(isolationLevel, cancellationToken).ConfigureAwait(false);

    /// <inheritdoc/>
    protected override DbCommand CreateDbCommand() => CreateCommand();

    /// <inheritdoc/>
    protected override DbBatch CreateDbBatch() => CreateBatch();

    /// <inheritdoc/>
    protected override void Dispose(bool disposing)
    {
        if (disposing)
            Close();
        else
            Interlocked.Exchange(ref _held, null)?.Reclaim();
        base.Dispose(disposing);
    }
}
