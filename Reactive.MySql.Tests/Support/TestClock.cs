using System.Reactive.Disposables;
using Microsoft.Extensions.Time.Testing;

namespace Reactive.MySql.Tests.Support;

/// <summary>
/// A fake clock whose timers, like real ones, may be changed and disposed from two threads at once. Those of
/// <see cref="FakeTimeProvider"/> then throw, and if that happens in a callback, no timer of that clock fires again.
/// </summary>
public class TestClock : FakeTimeProvider
{
    public override ITimer CreateTimer(TimerCallback callback, object state, TimeSpan dueTime, TimeSpan period)
    {
        var timer = new ReplacedTimer((due, every) => base.CreateTimer(callback, state, due, every));
        timer.Change(dueTime, period);
        return timer;
    }

    // A lock would not do, since setting a fake timer can run the callbacks of others.
    private sealed class ReplacedTimer(Func<TimeSpan, TimeSpan, ITimer> create) : ITimer
    {
        private readonly SerialDisposable _current = new();

        public bool Change(TimeSpan dueTime, TimeSpan period)
        {
            var next = new SingleAssignmentDisposable();
            _current.Disposable = next;
            if (!next.IsDisposed)
                next.Disposable = create(dueTime, period);
            return !_current.IsDisposed;
        }

        public void Dispose() => _current.Dispose();

        public ValueTask DisposeAsync()
        {
            Dispose();
            return default;
        }
    }
}
