using Reactive.MySql.Protocol;

namespace Reactive.MySql.Connections;

/// <summary>Decides, on the actor and just before a request is sent, whether it may run.</summary>
internal interface IRequestGuard
{
    /// <returns>The reason if it may not.</returns>
    Exception? Check(Command command, SessionState state);
}

/// <summary>Whoever gave a request its connection.</summary>
internal interface IRequestOwner
{
    /// <summary>
    /// The connection is done with the request. The owner completes it, or posts it elsewhere if <see cref="Request.IsSafeToRetry"/>.
    /// It runs on the actor, outside its lock, and so must neither block nor call user code.
    /// </summary>
    void OnFinished(Request request, Connection connection, Exception? error);
}
