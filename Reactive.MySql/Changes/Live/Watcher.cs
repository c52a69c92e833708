using System.Threading.Channels;
using Reactive.MySql.Protocol.Binlog.Positions;

namespace Reactive.MySql.Changes.Live;

/// <summary>One subscription as the hub sees it: what it depends on, and whether it has to run again.</summary>
internal sealed class Watcher
{
    // Only the latest position matters, which is what merges a burst.
    private readonly Channel<LogPosition> _stale = Channel.CreateBounded<LogPosition>(
        new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropOldest });

    /// <summary>Null until they are found; every change counts meanwhile.</summary>
    public Dependencies? Dependencies { get; set; }

    public Exception? Failure { get; private set; }

    public void MarkStale(LogPosition position) => _stale.Writer.TryWrite(position);

    public void Fail(Exception error)
    {
        Failure = error;
        _stale.Writer.TryComplete();
    }

    /// <returns>False if the log can no longer be followed.</returns>
    public ValueTask<bool> WaitUntilStaleAsync(CancellationToken token) => _stale.Reader.WaitToReadAsync(token);

    /// <summary>Marks it fresh, and gives the position that the next run has to see, if there is a new one.</summary>
    public LogPosition? TakePosition() => _stale.Reader.TryRead(out LogPosition? position) ? position : null;
}
