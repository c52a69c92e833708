using Reactive.MySql.Connections;
using Reactive.MySql.Routing;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Execution;

/// <summary>Runs each request on a borrowed connection, which goes back as soon as the server has answered.</summary>
internal sealed class PooledDispatcher : IRequestOwner
{
    private const string UseASession =
        "Each call on the client may use another connection, so a transaction cannot be opened on it. "
        + "Call OpenSessionAsync, and then BeginTransactionAsync on the session.";

    private readonly Router _router;
    private readonly Access _access;
    private readonly Multiplexer? _multiplexer;

    public PooledDispatcher(Router router, Access access) =>
        (_router, _access, _multiplexer) = (router, access, Multiplexer.For(router, access, Resubmit));

    public void Submit(Request request)
    {
        request.Owner = this;
        if (_multiplexer?.TrySubmit(request) == true)
            return;

        if ((request.Command.Traits & SqlTraits.OpensTransaction) != 0)
            request.Feed.Complete(new InvalidOperationException(UseASession));
        else if (_router.Pins?.HostFor(request.Command) is null && !request.Command.Traits.HasFlag(SqlTraits.PingMarker)
            && _router.TryRent(_access, out Connection? connection))
            connection.Post(request);
        else
            _ = SubmitAfterWaitAsync(request);
    }

    public void OnFinished(Request request, Connection connection, Exception? error)
    {
        bool leftTransactionOpen = error is null && connection.State is { InTransaction: true } or { AutoCommit: false }
            && (request.Command.Traits & (SqlTraits.MayWrite | SqlTraits.ChangesSettings)) != 0;
        bool runsAgain = _multiplexer?.MustRunAlone(request, error) == true;
        if (!runsAgain)
        {
            error = _router.Review.Record(request, connection, _access, error);
            runsAgain = _router.Review.ShouldRetry(request, connection, _access, error);
            request.Retries += runsAgain ? 1 : 0;
        }

        // Returned first, so that the caller's next query finds this connection idle.
        if (request.IsShared)
            _multiplexer!.OnFinished(request, connection);
        else
            _router.Return(connection);

        if (runsAgain)
            Resubmit(request);
        else if (leftTransactionOpen)
            request.Feed.Complete(
                new InvalidOperationException($"The statement left a transaction open, which was rolled back. {UseASession}"));
        else
            _router.Review.Complete(request, connection, error);
    }

    private void Resubmit(Request request)
    {
        request.Detach();
        (request.Group, request.IsShared) = (null, false);

        // Off the actor, since picking a host may call the application's load balancer.
        Background.Run(() => SubmitAfterWaitAsync(request));
    }

    private async Task SubmitAfterWaitAsync(Request request)
    {
        try
        {
            if (request.Command.Traits.HasFlag(SqlTraits.PingMarker))
                await _router.PingAllAsync(request.AbortToken).ConfigureAwait(false);
            (await _router.RentAsync(_access, _router.Pins?.HostFor(request.Command), request.AbortToken).ConfigureAwait(false))
                .Post(request);
        }
        catch (Exception error)
        {
            request.Feed.Complete(error);
        }
    }
}
