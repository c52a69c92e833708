using Reactive.MySql.Connections;
using Reactive.MySql.Protocol;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Routing;

/// <summary>
/// Learns from each finished request what it says about its host, and decides whether the request may run again elsewhere.
/// </summary>
internal sealed class OutcomeReview(HostSet hosts, WriteTracker? writes, XaPins? pins)
{
    private const int MostMoves = 8;
    private const int PrimaryIsChanging = 4094;

    // Any of these may have done something before the refusal, or consumed something of the caller's.
    private const SqlTraits NotAtomic = SqlTraits.Call | SqlTraits.SeveralStatements | SqlTraits.StoredFunction | SqlTraits.LocalFile
        | SqlTraits.LeavesState | SqlTraits.OpensTransaction | SqlTraits.EndsTransaction;

    private static readonly TimeSpan ShortestBlock = TimeSpan.FromSeconds(1);

    private MySqlOptions Options => hosts.Options;

    /// <summary>Whether it asks, as Connector/J's marker does, for a check of every host.</summary>
    public static bool IsPingMarker(Command command) =>
        command is StatementCommand { Statement.Text: var text } && text.StartsWith("/* ping */", StringComparison.Ordinal);

    /// <summary>Call it on the actor, before the connection is given back.</summary>
    /// <returns>Whether the server certainly did not run the request, and it is worth another try.</returns>
    public bool MayRunAgain(Request request, Connection connection, Access access, ref Exception? error)
    {
        if (access == Access.ReadWrite)
            writes?.Record(request, connection, error);
        pins?.Record(request.Command, connection.Factory.Host, error);
        if (error is null)
        {
            error = SelfDestruct(request.Command, connection);
            return false;
        }

        if (error is MySqlException { Code: MySqlErrorCode.ReplicationHookFailed } unconfirmed)
        {
            error = ReviewUnconfirmedCommit(connection, unconfirmed);
            return false;
        }

        int mostMoves = request.IsSafeToRetry ? MostMoves
            : access == Access.ReadWrite && error is MySqlException refusal ? ReviewRefusal(request, connection, refusal) : 0;
        return mostMoves > 0 && !request.IsAborted && ++request.Retries <= mostMoves;
    }

    /// <summary>Gives the caller the outcome, after blocking the host if the options count this error as its failure.</summary>
    public void Complete(Request request, Connection connection, Exception? error)
    {
        if (error is not MySqlException failure || Options is { LoadBalanceExceptionChecker: null, LoadBalanceSqlStateFailover.Count: 0 })
            request.Feed.Complete(error);
        else
            CompleteAfterCheck(request, connection, failure);
    }

    // Error 1290 stands for any server option, and names the option in every language.
    private static bool IsDemotion(MySqlException error) => error.Code is MySqlErrorCode.ReadOnlyMode || error.Number == PrimaryIsChanging
        || (error.Code == MySqlErrorCode.OptionPreventsStatement
            && error.Message.Replace('_', '-').Contains("read-only", StringComparison.Ordinal));

    private void CompleteAfterCheck(Request request, Connection connection, MySqlException failure) => Background.Run(() =>
    {
        try
        {
            if (Options.LoadBalanceSqlStateFailover.Any(prefix => failure.SqlState.StartsWith(prefix, StringComparison.OrdinalIgnoreCase))
                || Options.LoadBalanceExceptionChecker?.Invoke(failure) == true)
            {
                TimeSpan time = Options.LoadBalanceBlocklistTimeout > TimeSpan.Zero ? Options.LoadBalanceBlocklistTimeout : ShortestBlock;
                Change(connection, node => node.Monitor.Block(time));
            }
        }
        catch (Exception thrown)
        {
            failure.Explain($"LoadBalanceExceptionChecker then threw {thrown.GetType().Name}: {thrown.Message}");
        }

        request.Feed.Complete(failure);
        return Task.CompletedTask;
    });

    // A member that has left its group rolls such a commit back, but may have sent it to the others first.
    private MySqlOutcomeUnknownException ReviewUnconfirmedCommit(Connection connection, MySqlException error)
    {
        if (Options.DiscoverTopology)
            Demote(connection, error);
        return new MySqlOutcomeUnknownException(
            $"{error.Message} This member has left its group, or the transaction is over group_replication_transaction_size_limit. "
            + "In the first case the other members may have applied it; check before running it again.",
            error.Number, error.SqlState, error);
    }

    /// <returns>How often the request may move; zero if it may not.</returns>
    private int ReviewRefusal(Request request, Connection connection, MySqlException error)
    {
        if (connection.State.IsReadOnly)
        {
            if (error.Code == MySqlErrorCode.ReadOnlyTransaction || IsDemotion(error))
                error.Explain(
                    "The client has failed over from its first host, and failOverReadOnly is on. "
                    + "Set failOverReadOnly=false if this host may take writes.");
            return 0;
        }

        if (!IsDemotion(error))
            return 0;

        Demote(connection, error);
        bool ranNothing = request is { RowCount: 0, Command: StatementCommand { IsInternal: false } statement }
            && (statement.Traits & NotAtomic) == 0
            && connection.State is { InTransaction: false, AutoCommit: true }
            && !statement.Statement.Arguments.Any(value => value.Kind == BoundKind.Stream);
        return ranNothing ? hosts.Policy.MostRefusals : 0;
    }

    private void Demote(Connection connection, MySqlException refusal) => Change(connection, node =>
    {
        hosts.Policy.OnDemoted(node, connection);
        node.Error = node.IsUp && (node.IsReadOnly || Options.DiscoverTopology) ? refusal : node.Error;
    });

    private void Change(Connection connection, Action<HostNode> change)
    {
        lock (hosts.Gate)
        {
            if (hosts.Find(connection.Factory.Host) is { } node)
                change(node);
            hosts.Reroute();
        }
    }

    private MySqlConnectionException? SelfDestruct(Command command, Connection connection)
    {
        (int mostOperations, TimeSpan lifetime) = (Options.SelfDestructOnPingMaxOperations, Options.SelfDestructOnPingLifetime);
        string? reason = mostOperations > 0 && connection.State.Operations >= mostOperations ? "MaxOperations"
            : lifetime > TimeSpan.Zero && connection.Clock.Age >= lifetime ? "SecondsLifetime"
            : null;
        if (reason is null || (command != ControlCommand.Ping && !IsPingMarker(command)))
            return null;
        connection.Abort(null);
        return new MySqlConnectionException($"The ping closed the connection, which had reached selfDestructOnPing{reason}.");
    }
}
