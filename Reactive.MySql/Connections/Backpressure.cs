using Reactive.MySql.Statements;

namespace Reactive.MySql.Connections;

/// <summary>
/// Decides whether the actor stops reading because the oldest request's consumer is behind. Called under the actor's lock.
/// </summary>
internal static class Backpressure
{
    /// <param name="pipeline">The connection's requests.</param>
    /// <param name="options">The limit, and whether a new call ends an open result.</param>
    /// <param name="onDrained">Runs when the consumer has caught up.</param>
    /// <param name="clobbered">A request to abort, outside the lock, and why.</param>
    public static bool MustPause(RequestPipeline pipeline, MySqlOptions options, Action onDrained, out (Request, Exception)? clobbered)
    {
        clobbered = null;
        if (pipeline.Oldest?.Request is not { IsAborted: false } oldest || !oldest.Feed.IsFull(onDrained))
            return false;

        // A later call may come from inside the consumer's own loop, so pausing would deadlock: the result is buffered instead.
        bool hasSentFollower = pipeline.InFlight.Count > 1 && pipeline.InFlight.Skip(1).Any(active => !active.IsAbandoned);
        if (!oldest.IsStream || oldest.IsShared || !(hasSentFollower || pipeline.Waiting.Any(request => !request.IsAborted)))
            return true;
        if (oldest.Feed.BufferedBytes < options.MaxBufferedResultSize)
            return false;

        if (hasSentFollower || pipeline.Waiting.Any(request => request.Command.Traits.HasFlag(SqlTraits.Rollback)))
        {
            clobbered = (oldest, LimitReached(options, "This result was ended"));
            return false;
        }

        pipeline.RefuseWaiting(() => LimitReached(options, "This call was not sent"));
        return true;
    }

    private static InvalidOperationException LimitReached(MySqlOptions options, string consequence) => new(
        $"{consequence}: a call was made on a connection while an earlier query's result was still being read, and the unread rest of that "
        + $"result is larger than maxBufferedResultSize ({options.MaxBufferedResultSize:N0} bytes). Run the inner query on the client or "
        + "on another session, read the outer result first, or raise the limit.");
}
