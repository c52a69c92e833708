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
    private static readonly TimeSpan LongestMove = TimeSpan.FromSeconds(2);

    // These read what the statement before them left on the connection.
    private static readonly string[] BackReferences = ["LAST_INSERT_ID", "ROW_COUNT", "FOUND_ROWS", "WARNING", "ERRORS", "ERROR_COUNT"];

    private int _statements;
    private bool _picksAgain;
    private bool _validates;
    private bool _hasPreparedXa;

    /// <summary>How the session logs in, if not as the pool does.</summary>
    public Func<MySqlOptions, MySqlOptions>? Login { get; set; }

    public bool HasHost => home is null ? Router.Hosts.Routes.For(access).Length > 0 : Router.Hosts.Find(home) is { IsUp: true };

    private Router Router => context.Router;

    private MySqlOptions Options => context.Options;

    /// <summary>Whether moving would lose nothing.</summary>
    public bool MayLeave(Connection connection) => home is null
        && connection.State is { InTransaction: false, TransactionFailure: null, HoldsOtherState: false };

    /// <summary>Whether <see cref="PrepareAsync"/> has something to do before this command runs.</summary>
    /// <param name="command">The next call.</param>
    /// <param name="connection">The session's open connection.</param>
    /// <param name="isAtRest">Whether the session is between transactions, with no call running.</param>
    public bool MustPrepare(Command command, Connection connection, bool isAtRest) =>
        OutcomeReview.IsPingMarker(command) || (isAtRest && (_validates || WantsToMove(command, connection)))
            || MustCatchUp(command, connection);

    /// <returns>The connection to carry on with, which may be the same.</returns>
    public async Task<Connection> PrepareAsync(Command command, Connection connection, bool isAtRest, CancellationToken cancellationToken)
    {
        if (OutcomeReview.IsPingMarker(command))
            await Router.PingAllAsync(cancellationToken).ConfigureAwait(false);
        if (isAtRest && _validates)
        {
            _validates = false;
            if (!await AnswersAsync(connection).ConfigureAwait(false))
                return connection;
        }

        if (isAtRest && WantsToMove(command, connection)
            && await TryMoveAsync(command, connection, cancellationToken).ConfigureAwait(false) is { } moved)
            return moved;
        if (MustCatchUp(command, connection)
            && !await Router.CatchUpAsync(connection, mayUseSource: isAtRest && MayLeave(connection), cancellationToken)
                .ConfigureAwait(false))
        {
            MySqlHost? source = Router.Pick(Access.ReadWrite)?.Host;
            return await ConnectAsync(source, connection.State, Options.MaxReconnects, cancellationToken).ConfigureAwait(false);
        }

        return connection;
    }

    /// <summary>Counts a call that is about to be sent.</summary>
    public void OnPosting(Command command, bool isAtRest)
    {
        if (command.Traits.HasFlag(SqlTraits.EndsTransaction))
        {
            _hasPreparedXa = XaPins.StepOf(command) is (_, IsPrepare: true);
            (_picksAgain, _validates) = (Router.Hosts.Routes.For(access).Length > 1, Options.ReconnectAtTxEnd);
        }
        else if (!command.IsInternal)
        {
            Router.CountStatement();
            if (isAtRest && Options.LoadBalanceAutoCommitStatementThreshold > 0 && Counts(command))
                _picksAgain |= ++_statements >= Options.LoadBalanceAutoCommitStatementThreshold;
        }
    }

    /// <summary>Replaces a lost connection.</summary>
    /// <param name="old">The session state to restore; null for none.</param>
    /// <param name="cancellationToken">Cancels the wait.</param>
    public Task<Connection> ReconnectAsync(SessionState? old, CancellationToken cancellationToken) =>
        ConnectAsync(home, old, Options.MaxReconnects, cancellationToken);

    /// <summary>Opens a connection outside the pool, to the host of <paramref name="current"/> if that still works.</summary>
    public ValueTask<Connection> LogInAsync(
        Connection current, Func<MySqlOptions, MySqlOptions> login, CancellationToken cancellationToken) =>
        Router.OpenUnpooledAsync(access, current.IsOpen ? current.Factory.Host : home, login, cancellationToken);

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

    private static bool LooksBack(Command command) => Array.Exists(BackReferences, word => SessionLosses.Mentions(command, word));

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
            : !_hasPreparedXa && (_picksAgain || !Router.Serves(access, connection)) && !command.Traits.HasFlag(SqlTraits.EndsTransaction)
                && !LooksBack(command);
        return hasReason && MayLeave(connection) && connection.IsQuiet;
    }

    /// <returns>
    /// Null if the session does best to stay: its own connection works, so a failure to get another is no reason to fail the call.
    /// </returns>
    private async Task<Connection?> TryMoveAsync(Command command, Connection connection, CancellationToken cancellationToken)
    {
        (_picksAgain, _statements) = (false, 0);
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
            Connection connection = Login is null
                ? await Router.RentAsync(access, host, cancellationToken).ConfigureAwait(false)
                : await Router.OpenUnpooledAsync(access, host, Login, cancellationToken).ConfigureAwait(false);
            try
            {
                if (Options.LoadBalanceValidateConnectionOnSwapServer)
                    await AnswersAsync(connection).ConfigureAwait(false);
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

    private async Task<bool> AnswersAsync(Connection connection)
    {
        await Router.AwaitPingAsync(connection, connection.RunAsync(ControlCommand.Ping, CancellationToken.None)).ConfigureAwait(false);
        return connection.IsOpen;
    }
}
