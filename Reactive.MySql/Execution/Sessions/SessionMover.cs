using System.Text.RegularExpressions;
using Reactive.MySql.Connections;
using Reactive.MySql.Protocol;
using Reactive.MySql.Routing;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Execution.Sessions;

/// <summary>Decides when a session should change its connection, and gets the next one fully ready before the session sees it.</summary>
/// <param name="context">The client.</param>
/// <param name="access">What the session is for.</param>
/// <param name="home">The host that it must stay on, if any.</param>
internal sealed class SessionMover(ClientContext context, Access access, MySqlHost? home)
{
    // Such a statement finishes, or asks about, what the one before it did on the connection.
    private const SqlTraits StaysInPlace = SqlTraits.EndsTransaction | SqlTraits.ReadsInsertId | SqlTraits.ReadsDiagnostics;

    private static readonly TimeSpan LongestMove = TimeSpan.FromSeconds(2);

    /// <summary>How the session logs in, if not as the pool does.</summary>
    private Func<MySqlOptions, MySqlOptions>? _login;
    private int _statements;
    private bool _picksAgain;
    private bool _validates;
    private bool _hasPreparedXa;

    public bool HasHost => home is null ? Router.Hosts.Routes.For(access).Length > 0 : Router.Hosts.Find(home) is { IsUp: true };

    private Router Router => context.Router;

    private MySqlOptions Options => context.Options;

    /// <summary>Whether moving would lose nothing.</summary>
    public bool MayLeave(Connection connection) => home is null
        && connection.State is { InTransaction: false, TransactionFailure: null, HoldsOtherState: false };

    /// <summary>Whether <see cref="GetConnectionReadyAsync"/> has something to do before this command runs.</summary>
    /// <param name="command">The next call.</param>
    /// <param name="connection">The session's open connection.</param>
    /// <param name="isAtRest">Whether the session is between transactions, with no call running.</param>
    public bool NeedsReadying(Command command, Connection connection, bool isAtRest) =>
        command.Traits.HasFlag(SqlTraits.PingMarker) || (isAtRest && (_validates || WantsToMove(command, connection)))
            || MustCatchUp(command, connection);

    /// <returns>The connection to carry on with, which may be the same.</returns>
    public async Task<Connection> GetConnectionReadyAsync(
        Command command, Connection connection, bool isAtRest, CancellationToken cancellationToken)
    {
        if (command.Traits.HasFlag(SqlTraits.PingMarker))
            await Router.PingAllAsync(cancellationToken).ConfigureAwait(false);
        if (isAtRest && _validates)
        {
            _validates = false;
            await PingAsync(connection).ConfigureAwait(false);
            if (!connection.IsOpen)
                return connection;
        }

        if (isAtRest && WantsToMove(command, connection))
        {
            Connection? moved = await TryMoveAsync(command, connection, cancellationToken).ConfigureAwait(false);
            if (moved is not null)
                return moved;
        }

        if (!MustCatchUp(command, connection))
            return connection;

        bool hasCaughtUp = await Router.CatchUpAsync(connection, mayUseSource: isAtRest && MayLeave(connection), cancellationToken)
            .ConfigureAwait(false);
        if (hasCaughtUp)
            return connection;

        MySqlHost? source = Router.Pick(Access.ReadWrite)?.Host;
        return await ConnectAsync(source, connection.State, Options.MaxReconnects, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Counts a call that is about to be sent.</summary>
    public void OnPosting(Command command, bool isAtRest)
    {
        if (command.Traits.HasFlag(SqlTraits.EndsTransaction))
        {
            _hasPreparedXa = command.Traits.HasFlag(SqlTraits.PreparesXa);
            _picksAgain = Router.Hosts.Routes.For(access).Length > 1;
            _validates = Options.ReconnectAtTxEnd;
        }
        else if (command.Kind == CommandKind.Application)
        {
            Router.CountStatement();
            if (isAtRest && Options.LoadBalanceAutoCommitStatementThreshold > 0 && Counts(command))
            {
                _statements++;
                _picksAgain |= _statements >= Options.LoadBalanceAutoCommitStatementThreshold;
            }
        }
    }

    /// <summary>Replaces a lost connection.</summary>
    /// <param name="old">The session state to restore; null for none.</param>
    /// <param name="cancellationToken">Cancels the wait.</param>
    public Task<Connection> ReconnectAsync(SessionState? old, CancellationToken cancellationToken) =>
        ConnectAsync(home, old, Options.MaxReconnects, cancellationToken);

    /// <summary>Opens a connection outside the pool, to the host of <paramref name="current"/> if that still works.</summary>
    /// <param name="current">The connection that it is to replace.</param>
    /// <param name="login">How to log in, now and at each later reconnect; null for the same way as before.</param>
    /// <param name="cancellationToken">Cancels it, leaving the session as it was.</param>
    public async Task<Connection> LogInAsync(
        Connection current, Func<MySqlOptions, MySqlOptions>? login, CancellationToken cancellationToken)
    {
        login ??= _login ?? (static options => options);
        Connection next = await Router.OpenUnpooledAsync(access, current.IsOpen ? current.Factory.Host : home, login, cancellationToken)
            .ConfigureAwait(false);
        _login = login;
        return next;
    }

    /// <summary>Makes a connection read-only again where it must be, after a reset.</summary>
    public void RestoreAccess(Connection connection) => Router.SetAccess(connection, access);

    /// <summary>Completes when routing has a host for the session.</summary>
    public async Task WaitForHostAsync(CancellationToken cancellationToken)
    {
        for (Task rerouted = Task.CompletedTask; ; await rerouted.WaitAsync(cancellationToken).ConfigureAwait(false))
        {
            lock (Router.Hosts.Gate)
            {
                if (HasHost || Router.Hosts.IsDisposed)
                    return;
                rerouted = Router.Hosts.Rerouted;
            }
        }
    }

    // The line break, which (?x) keeps from matching, ends a comment that the pattern may close with.
    private bool Counts(Command command) => Options.LoadBalanceAutoCommitStatementRegex is not { } pattern
        || (command is StatementCommand statement
            && Regex.IsMatch(statement.Statement.Text, $"\\A(?:{pattern}(?x)\n)\\z", RegexOptions.Singleline));

    private bool MustCatchUp(Command command, Connection connection) =>
        Router.MustCatchUp(access, connection) && !connection.State.InTransaction && !command.Traits.HasFlag(SqlTraits.EndsTransaction);

    private bool WantsToMove(Command command, Connection connection)
    {
        bool hasReason = Router.Pins?.HostFor(command) is { } pinned
            ? pinned != connection.Factory.Host
            : !_hasPreparedXa && (_picksAgain || !Router.Serves(access, connection)) && (command.Traits & StaysInPlace) == 0;
        return hasReason && MayLeave(connection) && connection.IsQuiet;
    }

    /// <returns>
    /// Null if the session does best to stay: its own connection works, so a failure to get another is no reason to fail the call.
    /// </returns>
    private async Task<Connection?> TryMoveAsync(Command command, Connection connection, CancellationToken cancellationToken)
    {
        _picksAgain = false;
        _statements = 0;
        if (Router.Pins?.HostFor(command) is { } pinned)
            return await ConnectAsync(pinned, connection.State, Options.MaxReconnects, cancellationToken).ConfigureAwait(false);

        HostNode? next = Router.Pick(access);
        if (next is null && Router.Hosts.Find(connection.Factory.Host) is { IsDown: true })
            return null;

        // Sessions that each hold a connection while waiting for another could wait for each other.
        if (next is { Pool.HasRoom: false } && next.Pool.IsRetired(connection))
            connection.Abort(null);
        if (next is { Pool.HasRoom: false } || (next?.Host == connection.Factory.Host && Router.Serves(access, connection)))
            return null;

        using var deadline = new Deadline(next is null ? TimeSpan.Zero : LongestMove, Options.TimeProvider, cancellationToken);
        try
        {
            return await ConnectAsync(next?.Host, connection.State, retries: 0, deadline.Token).ConfigureAwait(false);
        }
        catch (Exception error) when (error is MySqlException or OperationCanceledException or ObjectDisposedException)
        {
            return null;
        }
    }

    private async Task<Connection> ConnectAsync(MySqlHost? host, SessionState? old, int retries, CancellationToken cancellationToken)
    {
        for (int attempt = 0; ; attempt++)
        {
            Connection connection = _login is null
                ? await Router.RentAsync(access, host, cancellationToken).ConfigureAwait(false)
                : await Router.OpenUnpooledAsync(access, host, _login, cancellationToken).ConfigureAwait(false);
            try
            {
                if (Options.LoadBalanceValidateConnectionOnSwapServer)
                    await PingAsync(connection).ConfigureAwait(false);
                await RestoreAsync(connection, old).WaitAsync(cancellationToken).ConfigureAwait(false);
                return connection;
            }
            catch (Exception error)
            {
                Router.Return(connection);
                if (error is MySqlException failure && connection.IsOpen)
                    failure.Explain("This came from restoring the session's settings on a new connection. ResetAsync drops them.");
                if (connection.IsOpen || error is not MySqlException || attempt >= retries)
                    throw;
            }
        }
    }

    private async Task RestoreAsync(Connection connection, SessionState? old)
    {
        foreach (Command setting in old?.Restorable.Commands(hasDatabase: old.Database is not null) ?? [])
            await connection.RunAsync(setting, CancellationToken.None).ConfigureAwait(false);

        // The session's own READ WRITE is kept for later, but must not undo failOverReadOnly.
        if (connection.State is { IsReadOnly: true, Restorable.IsEmpty: false } && access == Access.ReadWrite)
            await connection.RunAsync($"SET SESSION TRANSACTION READ ONLY", CancellationToken.None).ConfigureAwait(false);
        await connection.RunAsync(ControlCommand.Fence, CancellationToken.None).ConfigureAwait(false);
    }

    /// <summary>Closes the connection unless it answers.</summary>
    private Task PingAsync(Connection connection) =>
        Router.AwaitPingAsync(connection, connection.RunAsync(ControlCommand.Ping, CancellationToken.None));
}
