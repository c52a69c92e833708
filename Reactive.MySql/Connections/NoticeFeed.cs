using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using System.Threading.Channels;

namespace Reactive.MySql.Connections;

/// <summary>
/// Carries a client's notices from its actors to their readers. Each reader has a queue of its own, so none holds up a connection.
/// </summary>
internal sealed class NoticeFeed
{
    public const int Capacity = 65536;

    private ImmutableList<Reader> _readers = [];

    public void Publish(MySqlNotice notice)
    {
        foreach ((Func<MySqlNotice, bool> wants, ChannelWriter<MySqlNotice> queue) in _readers)
        {
            if (wants(notice) && !queue.TryWrite(notice))
                queue.TryComplete(new InvalidOperationException(
                    $"The observer fell more than {Capacity:N0} notices behind. Do less work in it, or subscribe again."));
        }
    }

    /// <param name="wants">Runs on the actor, so it must take no lock.</param>
    /// <param name="end">Registers the action that completes the sequence.</param>
    /// <param name="cancellationToken">Ends the reading.</param>
    public async IAsyncEnumerable<MySqlNotice> ReadAsync(
        Func<MySqlNotice, bool> wants, Func<Action, IDisposable> end,
        [EnumeratorCancellation] CancellationToken cancellationToken = default)
    {
        var queue = Channel.CreateBounded<MySqlNotice>(Capacity);
        var reader = new Reader(wants, queue.Writer);
        ImmutableInterlocked.Update(ref _readers, readers => readers.Add(reader));
        try
        {
            using IDisposable registration = end(() => queue.Writer.TryComplete());
            await foreach (MySqlNotice notice in queue.Reader.ReadAllAsync(cancellationToken).ConfigureAwait(false))
                yield return notice;
        }
        finally
        {
            ImmutableInterlocked.Update(ref _readers, readers => readers.Remove(reader));
        }
    }

    private sealed record Reader(Func<MySqlNotice, bool> Wants, ChannelWriter<MySqlNotice> Queue);
}
