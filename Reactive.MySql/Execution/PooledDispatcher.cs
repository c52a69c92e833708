using Reactive.MySql.Connections;
using Reactive.MySql.Routing;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Execution;

/// <summary>Runs each request on a connection borrowed for it alone, which goes back as soon as the server has answered.</summary>
internal sealed class PooledDispatcher(Router router, Access access) : IRequestOwner
{
    private const int MostMoves = 8;

    private const string UseASession =
        "Each call on the client may use another connection, so a transaction cannot be opened on it. "
        + "Call OpenSessionAsync, and then BeginTransactionAsync on the session.";

    public void Submit(Request request)
    {
        request.Owner = this;
        if ((request.Command.Traits & SqlTraits.OpensTransaction) != 0)
            request.Feed.Complete(new InvalidOperationException(UseASession));
        else if (router.TryRent(access, out Connection? connection))
            connection.Post(request);
        else
            _ = SubmitAfterWaitAsync(request);
    }

    public void OnFinished(Request request, Connection connection, Exception? error)
    {
        bool leftTransactionOpen = error is null && connection.State is { InTransaction: true } or { AutoCommit: false }
            && (request.Command.Traits & (SqlTraits.MayWrite | SqlTraits.ChangesSettings)) != 0;

        // Returned first, so that the caller's next query finds this connection idle.
        router.Return(connection);
        if (request.CanMove && !request.IsAborted && ++request.Moves <= MostMoves)
            Submit(request);
        else if (leftTransactionOpen)
            request.Feed.Complete(new InvalidOperationException($"The statement left a transaction open, which was rolled back. {UseASession}"));
        else
            request.Feed.Complete(error);
    }

    private async Task SubmitAfterWaitAsync(Request request)
    {
        try
        {
            (await router.RentAsync(access, request.AbortToken).ConfigureAwait(false)).Post(request);
        }
        catch (Exception error)
        {
            request.Feed.Complete(error);
        }
    }
}
