namespace Reactive.MySql.Connections;

/// <summary>Keeps the times of one connection: it enforces <c>socketTimeout</c>, and remembers the waits that explain a loss.</summary>
internal sealed class ConnectionClock : IDisposable
{
    private readonly TimeProvider _time;
    private readonly long _opened;
    private readonly ITimer? _silenceTimer;
    private long _lastProgress;
    private long _lastReceived;

    /// <param name="time">The clock.</param>
    /// <param name="timeout">How long the server may stay silent while it owes a reply, zero for ever, and the option that says so.</param>
    /// <param name="awaitsServer">Whether it owes one now.</param>
    /// <param name="abort">Closes the connection.</param>
    public ConnectionClock(TimeProvider time, (TimeSpan Limit, string Option) timeout, Func<bool> awaitsServer, Action<Exception> abort)
    {
        _time = time;
        _opened = _lastProgress = _lastReceived = time.GetTimestamp();
        if (timeout.Limit <= TimeSpan.Zero)
            return;

        // The timer re-arms itself, so that a query need not touch it.
        using (ExecutionContext.SuppressFlow())
            _silenceTimer = time.CreateTimer(_ => Check(), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
        _silenceTimer.Change(timeout.Limit, Timeout.InfiniteTimeSpan);

        void Check()
        {
            TimeSpan left = awaitsServer() ? timeout.Limit - Silence : timeout.Limit;
            HasTimedOut = left <= TimeSpan.Zero;
            if (!HasTimedOut)
                _silenceTimer?.Change(left, Timeout.InfiniteTimeSpan);
            else
                abort(new TimeoutException($"The server sent nothing for {timeout.Limit.TotalMilliseconds:0} ms ({timeout.Option})."));
        }
    }

    /// <summary>Whether it closed the connection.</summary>
    public bool HasTimedOut { get; private set; }

    public TimeSpan Age => _time.GetElapsedTime(_opened);

    /// <summary>The time since bytes last moved.</summary>
    public TimeSpan Silence => _time.GetElapsedTime(Volatile.Read(ref _lastProgress));

    /// <summary>The time since the server last sent anything.</summary>
    public TimeSpan SinceReceived => _time.GetElapsedTime(Volatile.Read(ref _lastReceived));

    /// <summary>How long it had been idle when the present work began.</summary>
    public TimeSpan IdleBeforeWork { get; private set; }

    /// <summary>The longest that a consumer has held up reading during the present work.</summary>
    public TimeSpan LongestPause { get; private set; }

    public void OnProgress() => Volatile.Write(ref _lastProgress, _time.GetTimestamp());

    public void OnReceived()
    {
        OnProgress();
        Volatile.Write(ref _lastReceived, _lastProgress);
    }

    public void OnWorkStarts()
    {
        (IdleBeforeWork, LongestPause) = (Silence, TimeSpan.Zero);
        OnProgress();
    }

    public void OnResumed()
    {
        if (Silence > LongestPause)
            LongestPause = Silence;
    }

    public void Dispose() => _silenceTimer?.Dispose();
}
