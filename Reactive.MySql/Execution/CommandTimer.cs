using System.Reactive.Disposables;
using Reactive.MySql.Connections;
using Reactive.MySql.Protocol;

namespace Reactive.MySql.Execution;

/// <summary>
/// Enforces a statement's timeout. It counts the time that the caller waits, and not the time that the caller takes over its rows.
/// </summary>
internal sealed class CommandTimer(Request request, TimeSpan limit, MySqlOptions options) : IDisposable
{
    // A timer takes no more than 49 days.
    private static readonly TimeSpan LongestWait = TimeSpan.FromDays(49);

    private ITimer? _timer;
    private TimeSpan _used;

    /// <summary>Runs the clock until the result is disposed.</summary>
    public IDisposable Run()
    {
        long started = options.TimeProvider.GetTimestamp();
        _timer ??= options.TimeProvider.CreateTimer(_ => Expire(), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
        TimeSpan left = _used < limit ? limit - _used : TimeSpan.Zero;
        _timer.Change(left > LongestWait ? Timeout.InfiniteTimeSpan : left, Timeout.InfiniteTimeSpan);
        return Disposable.Create(() =>
        {
            _timer.Change(Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
            _used += options.TimeProvider.GetElapsedTime(started);
        });
    }

    public void Restart() => _used = TimeSpan.Zero;

    public void Dispose() => _timer?.Dispose();

    private void Expire()
    {
        request.ClosesConnection = options.QueryTimeoutKillsConnection;
        request.AbortWith(TimedOut);
    }

    private MySqlTimeoutException TimedOut(Request expired) => new(
        $"The statement did not finish within its timeout of {limit.TotalMilliseconds:0} ms, and is being stopped. "
        + "Raise commandTimeout, or use Sql.WithTimeout."
        + (MayTakeEffect(expired) ? " It may still take effect, if it ends before the server can stop it." : ""),
        innerException: expired.MayHaveApplied ? Outcome.Unknown() : null)
    {
        IsClientTimeout = true,
        MayTakeEffect = MayTakeEffect(expired),
    };

    // A bulk insert undoes its steps.
    private static bool MayTakeEffect(Request expired) =>
        expired is { MayHaveWritten: true, Command: not StatementCommand { Statement.Settings.IsBulkStep: true } };
}
