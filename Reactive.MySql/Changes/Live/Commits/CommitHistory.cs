using Reactive.MySql.Changes.Log;
using Reactive.MySql.Connections;
using Reactive.MySql.Protocol.Binlog.Positions;

namespace Reactive.MySql.Changes.Live.Commits;

/// <summary>
/// The recent commits of one server, numbered from 1 in the batches in which they arrived.
/// What a snapshot sees lies between two numbers: it
/// has all that was proved visible before it opened, and nothing past the end that the log had afterwards.
/// </summary>
/// <param name="server">The server's identity.</param>
internal sealed class CommitHistory(string server)
{
    private const int MostKept = 200_000;

    private readonly Lock _gate = new();
    private readonly List<(CommitSummary Summary, int Size)> _kept = [];
    private TaskCompletionSource _moved = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private LogPosition? _position;
    private FilePosition? _readTo;
    private long _latest;
    private long _visible;
    private int _size;

    public long Latest => Volatile.Read(ref _latest);

    public bool IsOfServer(Connection connection) => connection.State.Server.Identity == server;

    public void Append(CommitSummary commits, LogPosition position)
    {
        lock (_gate)
        {
            _kept.Add((commits, 1 + commits.KeyCount));
            _size += _kept[^1].Size;
            _position = position;
            _latest++;
            if (_size > MostKept)
                DropFirst(_kept.Count / 2);
        }
    }

    /// <summary>Notes that every commit up to this place in the server's files has been appended.</summary>
    public void MoveTo(FilePosition place)
    {
        lock (_gate)
        {
            _readTo = place;
            _moved.SetResult();
            _moved = new(TaskCreationOptions.RunContinuationsAsynchronously);
        }
    }

    /// <summary>Waits a short while for a connection to see every commit so far.</summary>
    /// <returns>The number up to which it is known to, and whether that was the latest.</returns>
    public async Task<(long Visible, bool IsLatest)> ProveAsync(Connection connection, CancellationToken token)
    {
        bool isOwn = IsOfServer(connection);
        (long wanted, LogPosition position, long visible) known;
        lock (_gate)
            known = (_latest, _position!, isOwn ? _visible : 0);
        if (known.visible == known.wanted || !await LogVisibility.WaitAsync(connection, known.position, token).ConfigureAwait(false))
            return (known.visible, known.visible == known.wanted);

        lock (_gate)
            _visible = isOwn ? Math.Max(_visible, known.wanted) : _visible;
        return (known.wanted, true);
    }

    /// <summary>Waits until the log has been read to the end that it has now.</summary>
    /// <returns>The latest number then.</returns>
    public async Task<long> CatchUpAsync(Connection connection, CancellationToken token)
    {
        Row status = (await connection.RunAsync(LogSource.StatusQuery(connection.State.Server), token).ConfigureAwait(false)).Single();
        var end = new TransactionId(status.Get<string>(0), status.Get<ulong>(1));
        while (true)
        {
            Task moved;
            lock (_gate)
            {
                if (_readTo?.Includes(end) == true)
                    return _latest;
                moved = _moved.Task;
            }

            await moved.WaitAsync(token).ConfigureAwait(false);
        }
    }

    /// <summary>The commits after one number, up to and with another.</summary>
    public CommitSummary Between(long after, long through)
    {
        var sum = new CommitSummary();
        lock (_gate)
        {
            long dropped = _latest - _kept.Count;
            sum.MayChangeAnything = after < Math.Min(dropped, through);
            for (long i = Math.Max(after, dropped); i < through; i++)
                sum.Add(_kept[(int)(i - dropped)].Summary);
        }

        return sum;
    }

    /// <summary>Drops the commits that no snapshot needs, given the least number that an open one is known to see.</summary>
    public void Trim(long needless)
    {
        lock (_gate)
            DropFirst((int)Math.Max(Math.Min(needless, _visible) - (_latest - _kept.Count), 0));
    }

    private void DropFirst(int count)
    {
        _size -= _kept.Take(count).Sum(kept => kept.Size);
        _kept.RemoveRange(0, count);
    }
}
