using Reactive.MySql.Connections;
using Reactive.MySql.Protocol;
using Reactive.MySql.Routing;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Execution;

/// <summary>A session's hold on its connection: it posts the session's requests there, and gives the connection back.</summary>
internal sealed class SessionLease : IAsyncDisposable
{
    private static readonly RequestGuard OutsideTransaction = (command, state) => IsAlwaysAllowed(command) ? null : RefuseAfterFailure(state);

    private readonly Lock _gate = new();
    private readonly ClientContext _context;
    private readonly Access _access;
    private StatusTracker? _state;
    private bool _isPooled = true;
    private bool _isDisposed;
    private bool _isReturned;

    public SessionLease(ClientContext context, Access access, Connection connection) => (_context, _access, Connection) = (context, access, connection);

    public Connection Connection { get; private set; }

    public OpenTransaction? Transaction { get; private set; }

    /// <summary>Made on first use, since most sessions are never observed.</summary>
    public StatusTracker State
    {
        get
        {
            lock (_gate)
            {
                if (_state is null)
                {
                    _state = new StatusTracker(ConnectionStatus.Connected, Connection.Factory.Host, _context.Options.TimeProvider, _context.Logger);
                    if (_isDisposed)
                        _state.Move(ConnectionStatus.Closed, null);
                    else
                        _ = WatchAsync(Connection, _state);
                }

                return _state;
            }
        }
    }

    /// <summary>A rollback, and the driver's commands that neither run in a transaction nor depend on one.</summary>
    public static bool IsAlwaysAllowed(Command command) =>
        command.Traits.HasFlag(SqlTraits.Rollback) || (command.IsHousekeeping && command.Traits == SqlTraits.None);

    public static Exception? RefuseAfterFailure(SessionState state) => state.TransactionFailure is not { } failure ? null
        : new MySqlTransactionAbortedException(
            $"The server ended the transaction on an error ({failure.Message.TrimEnd('.')}). Roll back or dispose the transaction before using the session again.",
            innerException: failure);

    public void Submit(Request request)
    {
        lock (_gate)
        {
            if (_isDisposed && !(request.Command.IsHousekeeping && request.Command.Traits.HasFlag(SqlTraits.Rollback) && !_isReturned))
            {
                request.Feed.Complete(new ObjectDisposedException(nameof(MySqlSession)));
                return;
            }

            request.Guard = Transaction?.Guard ?? OutsideTransaction;
            Connection.Post(request);
        }
    }

    public void Enter(OpenTransaction transaction)
    {
        lock (_gate)
        {
            ObjectDisposedException.ThrowIf(_isDisposed, typeof(MySqlSession));
            if (Transaction is not null)
                throw new InvalidOperationException("The session already has a transaction. Commit, roll back or dispose it first; to nest work, use its savepoints.");
            Transaction = transaction;
        }
    }

    public void Leave(OpenTransaction transaction)
    {
        lock (_gate)
            Transaction = Transaction == transaction ? null : Transaction;
    }

    public async Task ResetAsync(CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        Task<bool> reset;
        Connection connection;
        lock (_gate)
        {
            ObjectDisposedException.ThrowIf(_isDisposed, typeof(MySqlSession));
            connection = Connection;

            // Half a reset would leave the session unconfigured, so the token ends only the wait.
            reset = SessionSetup.ResetAsync(connection, CancellationToken.None);
        }

        reset.Forget();
        Transaction?.OnDiscarded();
        if (await reset.WaitAsync(cancellationToken).ConfigureAwait(false))
            _context.Router.SetAccess(connection, _access);
        else
            await ReplaceAsync(await connection.Factory.OpenAsync(cancellationToken).ConfigureAwait(false)).ConfigureAwait(false);
    }

    /// <summary>Logs in on a new connection. Unlike COM_CHANGE_USER, that works on both protocols and a failure loses nothing.</summary>
    public async Task ChangeUserAsync(string user, string? password, string? database, CancellationToken cancellationToken)
    {
        ObjectDisposedException.ThrowIf(_isDisposed, typeof(MySqlSession));
        ConnectionFactory current = Connection.Factory;
        var factory = new ConnectionFactory(current.Host, current.Options with { User = user, Password = password, PasswordProvider = null, Database = database });
        await ReplaceAsync(await factory.OpenAsync(cancellationToken).ConfigureAwait(false)).ConfigureAwait(false);
    }

    public async ValueTask DisposeAsync()
    {
        lock (_gate)
        {
            if (_isDisposed)
                return;
            _isDisposed = true;
        }

        if (!Connection.IsQuiet)
            Connection.AbortRequests(request => request.IsStream && !request.Command.IsHousekeeping, _ => new ObjectDisposedException(nameof(MySqlSession)));

        // The pool's reset would roll back too, but only after this has returned with the locks still held.
        if (Transaction is { } transaction)
            await transaction.DisposeAsync().ConfigureAwait(false);
        else if (Connection.State.InTransaction)
            await ((Task)Connection.RunAsync(OpenTransaction.Rollback, CancellationToken.None)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        lock (_gate)
        {
            _isReturned = true;
            _state?.Move(ConnectionStatus.Closed, null);
        }

        await GiveUpAsync(Connection, _isPooled).ConfigureAwait(false);
    }

    /// <summary>Carries on with a connection of the session's own, which belongs to no pool.</summary>
    private async Task ReplaceAsync(Connection replacement)
    {
        _context.Router.SetAccess(replacement, _access);
        (Connection old, bool wasPooled) = (replacement, false);
        lock (_gate)
        {
            if (!_isDisposed)
                (old, wasPooled, Connection, _isPooled) = (Connection, _isPooled, replacement, false);
            if (!_isDisposed && _state is not null)
                _ = WatchAsync(replacement, _state);
        }

        Transaction?.OnDiscarded();
        await GiveUpAsync(old, wasPooled).ConfigureAwait(false);
    }

    private async ValueTask GiveUpAsync(Connection connection, bool isPooled)
    {
        if (isPooled)
        {
            _context.Router.Return(connection);
            return;
        }

        await ((Task)connection.RunAsync(ControlCommand.Fence, CancellationToken.None)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await connection.CloseAsync().ConfigureAwait(false);
    }

    private async Task WatchAsync(Connection connection, StatusTracker state)
    {
        MySqlException? failure = await connection.Closed.ConfigureAwait(false);
        if (Connection == connection)
            state.Move(failure is null ? ConnectionStatus.Closed : ConnectionStatus.Unavailable, connection.Factory.Host, failure);
    }
}
