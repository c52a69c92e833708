namespace Reactive.MySql.Routing;

/// <summary>
/// A one-shot timer that is set, cleared and rung under the lock of a <see cref="HostSet"/>, so that a cleared one never rings.
/// </summary>
internal sealed class Alarm(HostSet hosts) : IDisposable
{
    private ITimer? _timer;
    private object? _setting;
    private long _setAt;
    private TimeSpan _delay;
    private bool _isDisposed;

    private TimeProvider Time => hosts.Options.TimeProvider;

    public void Set(TimeSpan delay, Action ring)
    {
        Clear();
        if (_isDisposed)
            return;
        (_setting, _setAt, _delay) = (new object(), Time.GetTimestamp(), delay);
        using (ExecutionContext.SuppressFlow())
            _timer = Time.CreateTimer(setting => Ring(setting, ring), _setting, delay, Timeout.InfiniteTimeSpan);
    }

    /// <summary>Sets it, unless it would ring sooner as it is.</summary>
    public void SetWithin(TimeSpan delay, Action ring)
    {
        if (_setting is null || _delay - Time.GetElapsedTime(_setAt) > delay)
            Set(delay, ring);
    }

    public void Clear()
    {
        _timer?.Dispose();
        (_timer, _setting) = (null, null);
    }

    public void Dispose()
    {
        _isDisposed = true;
        Clear();
    }

    private void Ring(object? setting, Action ring)
    {
        lock (hosts.Gate)
        {
            if (setting != _setting)
                return;
            Clear();
            ring();
        }
    }
}
