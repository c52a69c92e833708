using System.Net;

namespace Reactive.MySql.Transport;

/// <summary>Tries the addresses of a name in order, starting the next as soon as one fails or stays silent (RFC 8305).</summary>
internal static class AddressRace
{
    public static readonly TimeSpan HeadStart = TimeSpan.FromMilliseconds(250);

    /// <exception cref="IOException">Every address failed; the message gives each one's cause.</exception>
    public static async Task<T> FirstAsync<T>(
        IPAddress[] addresses, Func<IPAddress, CancellationToken, Task<T>> connect, TimeProvider time, CancellationToken cancellationToken)
        where T : IDisposable
    {
        using var race = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        var attempts = new List<Task<T>>();
        var running = new List<Task<T>>();
        try
        {
            while (attempts.Count < addresses.Length || running.Count > 0)
            {
                if (attempts.Count < addresses.Length)
                {
                    attempts.Add(connect(addresses[attempts.Count], race.Token));
                    running.Add(attempts[^1]);
                }

                Task[] events = attempts.Count < addresses.Length ? [.. running, Task.Delay(HeadStart, time, race.Token)] : [.. running];
                var first = await Task.WhenAny(events).ConfigureAwait(false);
                cancellationToken.ThrowIfCancellationRequested();
                if (first is Task<T> attempt && running.Remove(attempt) && attempt.IsCompletedSuccessfully)
                    return attempt.Result;

                // Reading the exception keeps it from being reported as unobserved when a later address wins.
                _ = first.Exception;
            }
        }
        finally
        {
            race.Cancel();
            foreach (var loser in running)
                _ = DiscardAsync(loser);
        }

        var errors = attempts.ConvertAll(attempt => attempt.Exception?.InnerException ?? new TimeoutException());
        var causes = string.Join("; ", addresses.Zip(errors, (address, error) => $"{address}: {error.Message.TrimEnd('.')}"));
        throw new IOException(
            $"{causes}. Check the host and port, that the server is running, and any firewall between.",
            errors.Count == 1 ? errors[0] : new AggregateException(errors));
    }

    private static async Task DiscardAsync<T>(Task<T> attempt)
        where T : IDisposable
    {
        await ((Task)attempt).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (attempt.IsCompletedSuccessfully)
            attempt.Result.Dispose();
    }
}
