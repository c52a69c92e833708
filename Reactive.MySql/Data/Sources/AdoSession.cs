using System.Transactions;
using Microsoft.Extensions.Logging;
using Reactive.MySql.Connections;
using Reactive.MySql.Data.Commands;
using Reactive.MySql.Execution;
using Reactive.MySql.Protocol;
using Reactive.MySql.Protocol.Scripts;

namespace Reactive.MySql.Data.Sources;

/// <summary>
/// A connection's hold on a session, from one Open to its Close. It knows the one command and the one transaction that may be under
/// way, and ends them before the session goes back.
/// </summary>
internal sealed partial class AdoSession
{
    private const string InTransaction = "The connection is already in a transaction. End that first; to nest work, use its savepoints.";

    private TransactionBranch? _branch;
    private CommandRun? _run;
    private SessionState? _failedOn;

    private AdoSession(ClientSource source) => Source = source;

    public ClientSource Source { get; }

    public MySqlSession Session { get; private set; } = null!;

    public MySqlTransaction? Transaction { get; set; }

    /// <summary>The command that is running, or whose reader is open.</summary>
    public CommandRun? Run => Volatile.Read(ref _run);

    /// <summary>
    /// Whether the connection is to show as Broken. The loss of a transaction is first told by a call that fails: EF Core silently opens a
    /// Broken connection again, and would commit the rest of the transaction statement by statement.
    /// </summary>
    public bool ShowsLoss => !Session.Core.IsOpen && (HasFailed || !HidesLoss);

    /// <summary>Whether a command has failed since the socket was lost.</summary>
    private bool HasFailed => _failedOn == Session.State;

    // An enlisted connection that is opened again rejoins an ambient transaction, but not one that was enlisted by hand.
    private bool HidesLoss => _branch is { IsOver: false }
        ? StyledErrors.FollowsPeer(Source.Options)
        : Transaction is not null || Session.State.InTransaction;

    public static async ValueTask<AdoSession> OpenAsync(ClientSource source, Transaction? ambient, CancellationToken cancellationToken)
    {
        var held = new AdoSession(source);
        held._branch = ambient is null ? null : await TransactionBranch.OpenAsync(held, ambient, cancellationToken).ConfigureAwait(false);
        held.Session = held._branch?.Session ?? await source.OpenSessionAsync(cancellationToken).ConfigureAwait(false);
        return held;
    }

    public void OnCommandFailed() => _failedOn = Session.Core.IsOpen ? null : Session.State;

    public void ThrowUnlessIdle()
    {
        if (Run is not null)
            throw Busy();
    }

    public void ThrowIfInTransaction()
    {
        ThrowUnlessIdle();
        if (Transaction is not null || _branch is { IsOver: false })
            throw new InvalidOperationException(InTransaction);
    }

    public void ThrowIfBranchEnded() => _branch?.ThrowIfUnusable();

    /// <inheritdoc cref="MySqlConnection.EnlistTransaction"/>
    public void Enlist(Transaction? transaction)
    {
        ThrowUnlessIdle();
        if (transaction is null ? _branch is null : _branch is { IsOver: false } && _branch.Transaction == transaction)
            return;
        if (_branch is { IsOver: false })
            throw StyledErrors.For(Misuse.SecondTransaction, Source.Options, InTransaction);
        ThrowIfInTransaction();

        // The branch that has ended would refuse the start of the next. It has its say again if that fails.
        Session.Core.Enlist(null);
        try
        {
            if (transaction is null)
                _branch = null;
            else
                Blocking.Wait(EnlistAsync(transaction));
        }
        finally
        {
            Session.Core.Enlist(_branch);
        }
    }

    /// <summary>Gives the session to a command until <see cref="Release"/>.</summary>
    public CommandRun Admit(CommandRun run) => Interlocked.CompareExchange(ref _run, run, null) is null ? run : throw Busy();

    public void Release(CommandRun run) => Interlocked.CompareExchange(ref _run, null, run);

    public ResultReader Start(Sql sql) =>
        _branch?.Start(sql) ?? ResultReader.Start(Session, sql, RowDelivery.Stream, CancellationToken.None);

    public ResultReader Start(ScriptCommand script) => _branch?.Start(script) ?? ResultReader.Start(Session, script);

    /// <summary>Rolls back an open <see cref="MySqlTransaction"/>, and closes an open reader.</summary>
    public async ValueTask EndWorkAsync()
    {
        if (Transaction is { } transaction)
            await transaction.DisposeAsync().ConfigureAwait(false);
        if (Run is { } run)
            await run.CloseAsync().ConfigureAwait(false);
    }

    /// <summary>Returns the session to its pool, unless an enlisted transaction still needs it.</summary>
    public ValueTask GiveBackAsync() => _branch?.TryKeepSession() == true ? default : Session.DisposeAsync();

    /// <summary>For a finalizer, on whose thread the application's loggers and interceptors must not run.</summary>
    public void Reclaim() => Background.Run(async () =>
    {
        CommandRun? run = Run;
        run?.Cancel(new ObjectDisposedException(nameof(MySqlConnection)));
        await GiveBackAsync().ConfigureAwait(false);
        run?.Dispose();
        LogLeak(Session.Context.Logger);
    });

    [LoggerMessage(601, LogLevel.Warning, "A MySqlConnection was never closed. Dispose each, or the pool may run out before a collection.")]
    private static partial void LogLeak(ILogger logger);

    private static InvalidOperationException Busy() =>
        new("The connection is running a command, or has an open reader. Close the reader first, or use another connection.");

    // A second branch would not see the rows of the first, and would wait for its locks. So the connection changes to its session.
    private async Task EnlistAsync(Transaction transaction)
    {
        TransactionBranch? parked = TransactionBranch.TakeParked(this, transaction, Session.Core.User, ThrowIfStateWouldBeLost);
        if (parked is null)
        {
            _branch = await TransactionBranch.BeginAsync(this, Session, transaction, CancellationToken.None).ConfigureAwait(false);
            return;
        }

        MySqlSession own = Session;
        string? database = own.Database;
        _branch = parked;
        Session = parked.Session;
        await own.DisposeAsync().ConfigureAwait(false);
        if (database is not null && database != Session.Database)
            await Session.ChangeDatabaseAsync(database).ConfigureAwait(false);
    }

    // Where both sessions hold state and read values alike, the application has most likely set each connection up in the same way.
    private void ThrowIfStateWouldBeLost(MySqlSession next)
    {
        SessionState own = Session.State;
        bool isSetUpAlike = next.State.HoldsOtherState && next.State.Dialect == own.Dialect
            && Equals(next.State.Values.SessionTimeZone, own.Values.SessionTimeZone);
        if (own.InTransaction || (own.HoldsOtherState && !isSetUpAlike))
        {
            throw new InvalidOperationException(
                "An earlier connection has left its session in this transaction, and enlisting carries on with that session. "
                + "The variables, locks, temporary tables or open transaction of this connection would be lost. "
                + "Enlist first, right after Open, and set them up afterwards.");
        }
    }
}
