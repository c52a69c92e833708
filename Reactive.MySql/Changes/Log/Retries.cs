using System.Runtime.ExceptionServices;
using Microsoft.Extensions.Logging;
using Reactive.MySql.Execution;
using Reactive.MySql.Routing;

namespace Reactive.MySql.Changes.Log;

/// <summary>Spaces out the tries after a failure, and gives up once they have failed for <paramref name="limit"/>.</summary>
internal sealed partial class Retries(ClientContext client, string subject, TimeSpan limit)
{
    private static readonly TimeSpan LongestPause = TimeSpan.FromMilliseconds(500);

    private long _firstFailure;
    private int _failures;

    /// <summary>Whether trying again may help. A KILL QUERY aimed at the reader counts as a cut.</summary>
    public static bool MayPass(MySqlException error) => error.IsTransient || error.Code == MySqlErrorCode.QueryInterrupted;

    public void Reset() => _failures = 0;

    public Task WaitAsync(MySqlException error, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        TimeProvider time = client.Options.TimeProvider;
        if (_failures == 0)
        {
            _firstFailure = time.GetTimestamp();
            LogRetry(client.Logger, subject, error);
        }

        if (limit != Timeout.InfiniteTimeSpan && time.GetElapsedTime(_firstFailure) >= limit)
            ExceptionDispatchInfo.Throw(error.Explain($"The {subject} gave up, since ReconnectTimeout has passed."));
        return Task.Delay(Backoff.After(++_failures, LongestPause), time, cancellationToken);
    }

    [LoggerMessage(701, LogLevel.Warning, "A {Subject} was interrupted and tries again")]
    private static partial void LogRetry(ILogger logger, string subject, Exception error);
}
