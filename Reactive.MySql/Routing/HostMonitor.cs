using Reactive.MySql.Connections;
using Reactive.MySql.Pooling;

namespace Reactive.MySql.Routing;

/// <summary>
/// Keeps one host's health, one step at a time and in the background: a probe with back-off while the host is not up, a heartbeat
/// while it is. Apart from the pool's events, its methods need the lock of the <see cref="HostSet"/>, and their caller reroutes.
/// </summary>
internal sealed class HostMonitor(HostNode node, HostSet hosts) : IPoolObserver, IAsyncDisposable
{
    // Repeating a wrong password quickly could lock the account.
    private static readonly TimeSpan PauseAfterRefusal = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan LongestWaitForPreferred = TimeSpan.FromSeconds(2);

    private readonly HostExaminer _examiner = new(node, hosts.Options);
    private readonly Alarm _nextStep = new(hosts);
    private readonly Alarm _overdue = new(hosts);
    private readonly Alarm _unblock = new(hosts);
    private long _lastStep;
    private long? _lastRetirement;
    private bool _isRunning;
    private bool _isStopped;

    public bool IsHostUp => node.IsUp;

    /// <summary>Whether some connection is open whose end would show that the server has restarted.</summary>
    public bool IsWatching => _examiner.HasSpare || node.Connections.Any();

    /// <summary>How long the present step has been waiting for the host.</summary>
    public TimeSpan Unanswered => _isRunning ? SinceLastStep : TimeSpan.Zero;

    /// <summary>
    /// Whether a client with this host alone has used up <c>maxReconnects</c>, or met a failure that is not worth repeating at once.
    /// </summary>
    public bool HasGivenUp => node.IsRefusing
        || (node.Failures > 0 && (node.Failures >= Options.MaxReconnects || node.Error?.InnerException is TimeoutException));

    private MySqlOptions Options => hosts.Options;

    private TimeSpan SinceLastStep => Options.TimeProvider.GetElapsedTime(_lastStep);

    /// <summary>Makes first contact, unless that has been done.</summary>
    public void Start()
    {
        if (node.Health == MySqlHostHealth.Unknown)
            Connect(TimeSpan.Zero);
    }

    /// <summary>Probes a host that is down, and has routing wait for the answer as on first contact.</summary>
    public void GiveAnotherChance()
    {
        if (node.IsDown)
            Connect(TimeSpan.Zero);
    }

    /// <summary>Brings the next step forward to <paramref name="gap"/> after the last. However many ask, one step runs.</summary>
    public void Hurry(TimeSpan gap)
    {
        if (_isRunning || _isStopped || node.Health == MySqlHostHealth.Unknown)
            return;
        if (gap > SinceLastStep)
            _nextStep.SetWithin(gap - SinceLastStep, Step);
        else
            Step();
    }

    /// <summary>Limits how long routing waits for the attempt under way. The attempt itself goes on.</summary>
    public void ExpectAnswerWithin(TimeSpan limit)
    {
        if (node is { Health: MySqlHostHealth.Connecting, IsOverdue: false })
            _overdue.SetWithin(limit, OnOverdue);
    }

    public void Block(TimeSpan time)
    {
        node.IsBlocked = true;
        _unblock.Set(time, () =>
        {
            node.IsBlocked = false;
            hosts.Reroute();
        });
    }

    /// <summary>The host is frozen or cut off: its connections will never be answered.</summary>
    public void GiveUpOn(MySqlConnectionException error)
    {
        MarkDown(error);
        Background.Run(() =>
        {
            node.AbortConnections(new TimeoutException(error.Message));
            _examiner.DropSpare();
            return Task.CompletedTask;
        });
        Hurry(TimeSpan.Zero);
    }

    /// <summary>
    /// The host answers, but can do no work. Running statements are left to get their answers, which say what became of them. Each
    /// probe logs in anew, since the name may come to lead to another server.
    /// </summary>
    public void Withdraw(MySqlConnectionException reason)
    {
        OnFailed(reason);
        node.Pool.Retire(node.Pool.Connections);
        _examiner.CloseSpare();
    }

    /// <summary>Replaces the connections of a host that refused a write, since its name may lead to another server by now.</summary>
    public void RetireConnections(Connection refused)
    {
        // An application that keeps writing to a replica must not cost its readers their connections each time.
        bool isRepeat = _lastRetirement is { } last && Options.TimeProvider.GetElapsedTime(last) < TimeSpan.FromSeconds(1);
        _lastRetirement = isRepeat ? _lastRetirement : Options.TimeProvider.GetTimestamp();
        node.Pool.Retire(isRepeat ? [refused] : node.Pool.Connections);
    }

    public ValueTask DisposeAsync()
    {
        lock (hosts.Gate)
        {
            _isStopped = true;
            _nextStep.Dispose();
            _overdue.Dispose();
            _unblock.Dispose();
        }

        return _examiner.DisposeAsync();
    }

    public void OnOpenIsSlow() => WhileUp(() =>
    {
        if (hosts.Nodes.Length > 1)
            Hurry(TimeSpan.Zero);
    });

    // While other connections work, a refusal says only that the server is full or that the password has changed.
    public void OnOpenFailed(Exception error) => WhileUp(() =>
    {
        if (Galera.IsRefusalOfLogin(error, node.Cluster))
            Withdraw(Galera.NotReady(error));
        else if (!node.Pool.Connections.Any(connection => connection.IsOpen))
            OnFailed(error);
        else if (HostExaminer.IsSilence(error))
            Hurry(TimeSpan.Zero);
    });

    public void OnLost(MySqlException error) => WhileUp(() =>
    {
        if (ConnectionLoss.IsIdleTimeout(error))
            return;
        if (!node.Connections.Any())
        {
            // The pause keeps a host that drops each connection at once from causing a busy loop.
            node.Error = error;
            node.ForgetViews();
            Connect(Backoff.First - SinceLastStep);
        }
        else if (HostExaminer.IsSilence(error))
        {
            Hurry(TimeSpan.Zero);
        }
    });

    private void WhileUp(Action react)
    {
        lock (hosts.Gate)
        {
            if (!node.IsUp || _isStopped)
                return;
            react();
            hosts.Reroute();
        }
    }

    private void Connect(TimeSpan pause)
    {
        (node.Health, node.IsOverdue) = (MySqlHostHealth.Connecting, false);
        TimeSpan share = Options.ConnectTimeout / (hosts.Nodes.Length + 1);
        _overdue.Set(share > TimeSpan.Zero && share < LongestWaitForPreferred ? share : LongestWaitForPreferred, OnOverdue);
        if (pause > TimeSpan.Zero)
            _nextStep.Set(pause, Step);
        else
            Step();
    }

    private void OnOverdue()
    {
        node.IsOverdue = true;
        hosts.Reroute();
    }

    private void Step()
    {
        if (_isRunning || _isStopped)
            return;
        (_isRunning, _lastStep) = (true, Options.TimeProvider.GetTimestamp());
        _nextStep.Clear();
        (bool isProbe, HostQuestion question) = (!node.IsUp, hosts.Policy.QuestionFor(node));
        Background.Run(() => StepAsync(isProbe, question));
    }

    private async Task StepAsync(bool isProbe, HostQuestion question)
    {
        (HostReport? report, Exception? failure) = (null, null);
        try
        {
            report = await (isProbe ? _examiner.ProbeAsync(question) : _examiner.CheckAsync(question)).ConfigureAwait(false);
        }
        catch (Exception error)
        {
            failure = error;
        }

        lock (hosts.Gate)
        {
            (_isRunning, _lastStep) = (false, Options.TimeProvider.GetTimestamp());
            if (_isStopped)
                return;

            node.Attempts++;
            if (!isProbe && !node.IsUp)
                Step();
            else if (Galera.IsRefusalOfLogin(failure, node.Cluster))
                Withdraw(Galera.NotReady(failure!));
            else if (report?.Unfitness is { } unfitness)
                Withdraw(unfitness);
            else if (failure is null)
                OnAnswered(report);
            else if (!isProbe && failure is MySqlConnectionException silence && HostExaminer.IsSilence(silence))
                GiveUpOn(silence);
            else
                OnFailed(failure);
            hosts.Reroute();
        }
    }

    private void OnAnswered(HostReport? report)
    {
        if (report is not null)
        {
            node.ResponseTime = report.RoundTrip;
            node.IsReadOnly = report.IsReadOnly ?? node.IsReadOnly;
            node.View = report.View;
            node.Aurora = report.Aurora;
        }

        (node.Health, node.Error, node.Failures) = (MySqlHostHealth.Up, node is { IsUp: true, IsReadOnly: true } ? node.Error : null, 0);
        _overdue.Clear();
        if (Options.HeartbeatInterval > TimeSpan.Zero)
            _nextStep.Set(Options.HeartbeatInterval, Step);
    }

    private void OnFailed(Exception error)
    {
        MarkDown(error);
        node.Failures++;
        if (!node.IsRefusing)
            _nextStep.Set(Backoff.After(node.Failures, Options.InitialTimeout), Step);
        else if (hosts.Nodes.Length > 1 || error is not MySqlLoginException)
            _nextStep.Set(PauseAfterRefusal, Step);
        else
            _nextStep.Clear();
    }

    private void MarkDown(Exception error)
    {
        if (!node.IsDown && Options.LoadBalanceBlocklistTimeout > TimeSpan.Zero)
            Block(Options.LoadBalanceBlocklistTimeout);
        node.Health = MySqlHostHealth.Down;
        node.Error = error;
        node.ForgetViews();
        _overdue.Clear();
    }
}
