using Reactive.MySql.Connections;
using Reactive.MySql.Protocol;
using Reactive.MySql.Protocol.Scripts;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Routing;

/// <summary>
/// Learns from each finished request what it says about its host, and decides whether the request may run again elsewhere.
/// </summary>
internal sealed class OutcomeReview(HostSet hosts, WriteTracker? writes, XaPins? pins)
{
    private const int MostRetries = 8;
    private const int PrimaryIsChanging = 4094;

    // Any of these may have done something before the refusal, or consumed something of the caller's.
    private const SqlTraits NotAtomic = SqlTraits.Call | SqlTraits.SeveralStatements | SqlTraits.StoredFunction | SqlTraits.LocalFile
        | SqlTraits.LeavesState | SqlTraits.OpensTransaction | SqlTraits.EndsTransaction;

    private static readonly TimeSpan ShortestBlock = TimeSpan.FromSeconds(1);

    private MySqlOptions Options => hosts.Options;

    /// <summary>Notes what the outcome says about the host. Call it on the actor, before the connection is given back.</summary>
    /// <returns>The error to give the caller.</returns>
    public Exception? Record(Request request, Connection connection, Access access, Exception? error)
    {
        if (access == Access.ReadWrite)
            writes?.Record(request, connection, error);
        pins?.Record(request.Command, connection.Factory.Host, error);
        if (error is null)
            return SelfDestruct(request.Command, connection);
        if (error is MySqlException { Code: MySqlErrorCode.ReplicationHookFailed } unconfirmed)
            return ReviewUnconfirmedCommit(connection, unconfirmed);
        if (access == Access.ReadWrite && !request.IsSafeToRetry && error is MySqlException refusal)
            RecordRefusal(connection, refusal);
        return error;
    }

    /// <summary>Whether the server certainly did not run the request, and it is worth another try.</summary>
    public bool ShouldRetry(Request request, Connection connection, Access access, Exception? error)
    {
        int mostRetries = error is null ? 0
            : request.IsSafeToRetry ? MostRetries
            : access == Access.ReadWrite && WasRefusedWhole(request, connection, error) ? hosts.Policy.MostRefusals
            : 0;
        return request.Retries < mostRetries && !request.IsAborted;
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

    // A host that has become read-only turned it away before any of it ran.
    private static bool WasRefusedWhole(Request request, Connection connection, Exception error) =>
        error is MySqlException refusal && IsDemotion(refusal)
        && request is { RowCount: 0, Command: StatementCommand { Kind: CommandKind.Application } or ScriptCommand { HasProgressed: false } }
        && (request.Command.Traits & NotAtomic) == 0
        && connection.State is { IsReadOnly: false, InTransaction: false, AutoCommit: true }
        && !request.Command.Describe()!.Value.Arguments.Any(value => value.Kind == BoundKind.Stream);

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

    private void RecordRefusal(Connection connection, MySqlException error)
    {
        if (!connection.State.IsReadOnly && IsDemotion(error))
        {
            Demote(connection, error);
        }
        else if (connection.State.IsReadOnly && (error.Code == MySqlErrorCode.ReadOnlyTransaction || IsDemotion(error)))
        {
            error.Explain(
                "The client has failed over from its first host, and failOverReadOnly is on. "
                + "Set failOverReadOnly=false if this host may take writes.");
        }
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
        if (reason is null || (command != ControlCommand.Ping && !command.Traits.HasFlag(SqlTraits.PingMarker)))
            return null;
        connection.Abort(null);
        return new MySqlConnectionException($"The ping closed the connection, which had reached selfDestructOnPing{reason}.");
    }
}
