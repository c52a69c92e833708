using Reactive.MySql.Connections;
using Reactive.MySql.Protocol;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Routing;

/// <summary>
/// Learns from each finished request what it says about its host, and decides whether the request may run again elsewhere.
/// </summary>
internal sealed class OutcomeReview(HostSet hosts, WriteTracker? writes, XaPins? pins)
{
    private const int MostRetries = 8;
    private const int ErrorDuringCommit = 1180;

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
        if (error is MySqlException { Number: ErrorDuringCommit } failed && request.MayHaveApplied)
            return FailedCommit(failed);
        if (!request.IsSafeToRetry && Galera.IsRefusal(error))
            return ReviewUnreadyNode(request, connection, error);
        if (access == Access.ReadWrite && !request.IsSafeToRetry && error is MySqlException refusal)
            RecordRefusal(request, connection, refusal);
        return error;
    }

    /// <summary>Whether the server certainly did not run the request, and it is worth another try.</summary>
    public bool ShouldRetry(Request request, Connection connection, Access access, Exception? error)
    {
        int mostRetries = error is null ? 0
            : request.IsSafeToRetry ? MostRetries
            : error is MySqlOutcomeUnknownException ? 0
            : Galera.IsRefusal(error) && Refusals.LeftNoTrace(request, connection) ? Math.Max(MostRetries, hosts.Nodes.Length)
            : IsWriteOnDemotedHost(connection, access, error) && Refusals.LeftNoTrace(request, connection) ? hosts.Policy.MostRefusals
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

    private static bool IsWriteOnDemotedHost(Connection connection, Access access, Exception error) =>
        access == Access.ReadWrite && !connection.State.IsReadOnly && error is MySqlException refusal && Refusals.IsDemotion(refusal);

    // A Galera node that loses its quorum gives this for a commit that it has already sent to the others.
    private static MySqlOutcomeUnknownException FailedCommit(MySqlException error) => new(
        $"{error.Message.TrimEnd('.')}. In a cluster, the other nodes may have applied it all the same; check before running it again.",
        error.Number, error.SqlState, error);

    // A transient error invites another try, which would repeat the part that did run.
    private static MySqlException ForCaller(Request request, MySqlConnectionException refusal) => Refusals.MayHaveCommittedPart(request)
        ? new MySqlOutcomeUnknownException(
            $"{refusal.Message} The statements before the refused one may have been applied; check before running it again.",
            refusal.Number, refusal.SqlState, refusal.InnerException)
        : refusal;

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

    private MySqlException ReviewUnreadyNode(Request request, Connection connection, Exception refusal)
    {
        Change(connection, node =>
        {
            node.Cluster = ClusterKind.Galera;

            // A retired connection tells of an outage that is already known, and may be over.
            if (node.IsUp && !node.Pool.IsRetired(connection))
                node.Monitor.Withdraw(Galera.NotReady(refusal));
        });

        // The node refuses ROLLBACK too. Only the end of the connection frees such a session to move.
        // Any other session then waits for a host too, where it would stay on this one for want of another.
        if (connection.IsQuiet || connection.State is { InTransaction: true } or { AutoCommit: false } or { HoldsOtherState: true })
            connection.Abort(new IOException("Its Galera node is not ready."));
        return ForCaller(request, Galera.NotReady(refusal));
    }

    private void RecordRefusal(Request request, Connection connection, MySqlException error)
    {
        if (!connection.State.IsReadOnly && Refusals.IsDemotion(error))
        {
            bool expectsWriter = Demote(connection, error);
            error.IsPassing = expectsWriter && !Refusals.MayHaveCommittedPart(request);
        }
        else if (connection.State.IsReadOnly && (error.Code == MySqlErrorCode.ReadOnlyTransaction || Refusals.IsDemotion(error)))
        {
            error.Explain(
                "The client has failed over from its first host, and failOverReadOnly is on. "
                + "Set failOverReadOnly=false if this host may take writes.");
        }
    }

    /// <returns>Whether a writer can be expected soon.</returns>
    private bool Demote(Connection connection, MySqlException refusal)
    {
        bool expectsWriter = false;
        Change(connection, node =>
        {
            hosts.Policy.OnDemoted(node, connection);
            expectsWriter = hosts.Policy.ExpectsWriter(node);
            node.Error = node.IsUp && (node.IsReadOnly || Options.DiscoverTopology) ? refusal : node.Error;
        });
        return expectsWriter;
    }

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
