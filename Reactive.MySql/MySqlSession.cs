using System.Data;
using Reactive.MySql.Connections;
using Reactive.MySql.Execution;
using Reactive.MySql.Execution.Sessions;
using Reactive.MySql.Protocol;
using Reactive.MySql.Routing;
using Reactive.MySql.Statements;

namespace Reactive.MySql;

/// <summary>
/// One connection, held until it is disposed, for transactions and other state. Concurrent calls run in the order they were made.
/// </summary>
public sealed class MySqlSession : MySqlExecutor, IAsyncDisposable
{
    private static readonly StatementCommand ShowWarnings = StatementCommand.Internal($"SHOW WARNINGS");

    private MySqlSession(ClientContext context, SessionCore core)
        : base(context) => Core = core;

    /// <summary>The physical connection that it holds now.</summary>
    public MySqlConnectionInfo Connection => Core.Connection.Info;

    /// <summary>The current database, or null if none is selected.</summary>
    public string? Database => Core.Connection.State.Database;

    /// <summary>The current state, then every transition in order. It completes after <see cref="ConnectionStatus.Closed"/>.</summary>
    public IObservable<ConnectionStateChange> StateChanges => Core.Status.Changes;

    internal SessionCore Core { get; }

    /// <summary>What is known of the server's side of the session. It is exact while no call is running.</summary>
    internal SessionState State => Core.State;

    /// <summary>Begins a transaction at the session's isolation level. Disposing it without a commit rolls it back.</summary>
    public Task<SessionTransaction> BeginTransactionAsync(CancellationToken cancellationToken = default) =>
        BeginTransactionAsync(IsolationLevel.Unspecified, readOnly: false, cancellationToken);

    /// <summary>Begins a transaction. Disposing it without a commit rolls it back.</summary>
    /// <param name="isolationLevel">
    /// The level for this transaction alone. Snapshot is REPEATABLE READ with its snapshot taken at once.
    /// </param>
    /// <param name="readOnly">Whether the server refuses writes in it.</param>
    /// <param name="cancellationToken">Cancels the wait.</param>
    public Task<SessionTransaction> BeginTransactionAsync(
        IsolationLevel isolationLevel, bool readOnly = false, CancellationToken cancellationToken = default) =>
        SessionTransaction.BeginAsync(this, isolationLevel, readOnly, TransactionOwner.Caller, cancellationToken);

    /// <summary>The warnings of the session's last statement.</summary>
    public async Task<IReadOnlyList<MySqlWarning>> GetWarningsAsync(CancellationToken cancellationToken = default) =>
        await new RowStream<MySqlWarning>(
                this, ShowWarnings,
                RowProjection.Of(static row => new MySqlWarning(row.Get<string>(0), row.Get<int>(1), row.Get<string>(2))),
                cancellationToken)
            .ToListAsync(cancellationToken).ConfigureAwait(false);

    /// <summary>Selects another database.</summary>
    public async Task ChangeDatabaseAsync(string database, CancellationToken cancellationToken = default)
    {
        Sql use = $"USE {Sql.Name(database)}";
        foreach (ConnectionInterceptor interceptor in Context.Options.ConnectionInterceptors)
            interceptor.OnDatabaseChanging(Connection, database);
        await RunAsync(new StatementCommand(SqlBinder.Bind(use)), cancellationToken).ConfigureAwait(false);
        await RunAsync(ControlCommand.Fence, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Carries on as another user, with fresh session state. If the login fails, the session stays as it was.</summary>
    /// <param name="user">The account.</param>
    /// <param name="password">Its password.</param>
    /// <param name="database">The database to select; null for none.</param>
    /// <param name="cancellationToken">Cancels the login.</param>
    public Task ChangeUserAsync(string user, string? password, string? database = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(user);
        return Context.InterceptAsync(SessionRenewal.ChangeUserAsync(Core, user, password, database, cancellationToken));
    }

    /// <summary>
    /// Returns the session to the state it was opened in: it rolls back, and drops variables, locks and temporary tables.
    /// </summary>
    /// <param name="cancellationToken">
    /// Ends only the wait. If the reset then discards a transaction, the session refuses work until that is rolled back or disposed.
    /// </param>
    /// <exception cref="InvalidOperationException">The session is in an ADO.NET transaction or a TransactionScope.</exception>
    public Task ResetAsync(CancellationToken cancellationToken = default) =>
        Context.InterceptAsync(SessionRenewal.ResetAsync(Core, cancellationToken));

    /// <summary>Ends open results, rolls back an open transaction and gives the connection back.</summary>
    public ValueTask DisposeAsync() => Core.DisposeAsync();

    internal static Task<MySqlSession> OpenAsync(ClientContext context, Access access, CancellationToken cancellationToken) =>
        OpenAsync(context, access, null, cancellationToken);

    /// <summary>Opens a session. With a <paramref name="host"/>, it is on that host whatever routing prefers, and stays there.</summary>
    internal static async Task<MySqlSession> OpenAsync(
        ClientContext context, Access access, MySqlHost? host, CancellationToken cancellationToken)
    {
        try
        {
            Connection connection = await context.Router.RentAsync(access, host, cancellationToken).ConfigureAwait(false);
            return new MySqlSession(context, new SessionCore(context, access, host, connection));
        }
        catch (MySqlException error) when (context.Options.ExceptionInterceptors.Count > 0)
        {
            throw context.Intercept(error);
        }
    }

    internal override void Submit(Request request) => Core.Submit(request);
}
