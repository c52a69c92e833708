using Reactive.MySql.Connections;

namespace Reactive.MySql.Execution;

/// <summary>Reads the end of a request that has no rows.</summary>
internal static class FeedOutcome
{
    /// <summary>Its error as it was before any interceptor, or null. It can be asked for again.</summary>
    public static async ValueTask<Exception?> OutcomeAsync(this ResultFeed feed)
    {
        try
        {
            await feed.ReadAsync().ConfigureAwait(false);
            return null;
        }
        catch (Exception error)
        {
            return error;
        }
    }
}
