using System.Net.Sockets;
using Reactive.MySql.Connections;
using Reactive.MySql.Protocol;

namespace Reactive.MySql.Routing;

/// <summary>The I/O of a <see cref="HostMonitor"/>: it finds out whether a host answers, and what its role is.</summary>
internal sealed class HostExaminer(HostNode node, MySqlOptions options) : IAsyncDisposable
{
    private readonly CancellationTokenSource _stopped = new();
    private Connection? _spare;
    private TimeSpan _loginTime;

    public bool HasSpare => _spare is { IsOpen: true };

    private TimeProvider Time => options.TimeProvider;

    private TimeSpan PingPatience => Patience(TimeSpan.FromMilliseconds(100), TimeSpan.FromSeconds(2));

    // Running work is cut off when this runs out, so a host whose logins are always slow gets longer.
    private TimeSpan LoginPatience =>
        Patience(TimeSpan.FromSeconds(1), TimeSpan.FromSeconds(4)) + TimeSpan.FromSeconds(Math.Min(2 * _loginTime.TotalSeconds, 6));

    /// <summary>Whether nothing at all came back from the host, as opposed to a refusal.</summary>
    public static bool IsSilence(Exception error) => error.GetBaseException() is TimeoutException
        or SocketException { SocketErrorCode: SocketError.TimedOut or SocketError.HostDown }
        or SocketException { SocketErrorCode: SocketError.HostUnreachable or SocketError.NetworkUnreachable };

    /// <summary>Logs in and asks the question. The connection then goes to the pool, if the host is fit for work.</summary>
    public async Task<HostReport?> ProbeAsync(HostQuestion question)
    {
        if (node.Service is { } service)
        {
            await service.ResolveAsync(_stopped.Token).ConfigureAwait(false);
            return null;
        }

        long started = Time.GetTimestamp();
        Connection connection = await node.Pool.ConnectAsync(_stopped.Token).ConfigureAwait(false);
        _loginTime = node.Attempts == 0 ? Time.GetElapsedTime(started) : _loginTime;
        try
        {
            // Under an expired password there is no baseline, and nothing but ALTER USER runs.
            HostReport? report = connection.Baseline is not null
                ? await InterviewAsync(connection, question).WaitAsync(LoginPatience, Time, _stopped.Token).ConfigureAwait(false)
                : null;
            if (report?.Unfitness is null)
                node.Pool.Add(connection);
            else
                connection.CloseAsync().Forget();
            return report;
        }
        catch (Exception error)
        {
            connection.Abort(null);
            if (error is TimeoutException)
                throw Silent(error);
            throw;
        }
    }

    /// <summary>
    /// Checks a host that is believed to be up. It is judged silent only if neither its connections nor a new login get an answer.
    /// </summary>
    /// <returns>Null if there was nothing to learn.</returns>
    public async Task<HostReport?> CheckAsync(HostQuestion question)
    {
        long started = Time.GetTimestamp();
        question = question == HostQuestion.IsReadOnly && !node.IsReadOnly ? HostQuestion.None : question;
        bool isPingEnough = IsPingEnough(question);
        (Connection Connection, Task Answer)[] calls = isPingEnough ? node.Pool.PingIdle() : [];
        bool isUnused = isPingEnough && !node.Connections.Any() && node.Pool.Counts.Waiting == 0;
        if (calls.Length > 0 || isUnused || question == HostQuestion.IsEndpointReadOnly)
            CloseSpare();
        else if (_spare is { IsOpen: true } spare)
            calls = [(spare, AskAsync(spare, question))];
        if (isUnused)
            return null;

        Task answers = Task.WhenAll(calls.Select(call => call.Answer));
        answers.Forget();
        await answers.WaitAsync(PingPatience, Time, _stopped.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (answers.IsCompleted && Answered() is { } prompt)
            return prompt;

        if (await PrepareLoginAsync().ConfigureAwait(false) is not { } factory)
            return Answered();

        try
        {
            HostReport report = await AskAnewAsync(factory, question).ConfigureAwait(false);

            // The host is well, so a connection that is still silent has been dropped on the way, by a firewall for one.
            await answers.WaitAsync(LoginPatience, Time, _stopped.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            foreach ((Connection connection, _) in calls.Where(call => !call.Answer.IsCompleted))
                connection.Abort(new IOException("It did not answer the heartbeat."));
            return report;
        }
        catch (Exception error) when (!_stopped.IsCancellationRequested)
        {
            if (Galera.IsRefusalOfLogin(error, node.Cluster))
                throw;
            if (Answered() is { } late)
                return late;

            // A server that says it is full, or that is still sending on any connection, is busy and not dead.
            bool isSilent = IsSilence(error)
                || (!answers.IsCompleted && error is MySqlConnectionException { Code: not MySqlErrorCode.TooManyConnections });
            if (isSilent && !node.Connections.Any(connection => connection.Clock.SinceReceived < Time.GetElapsedTime(started) / 2))
                throw Silent(error);
            if (node.Connections.Any())
                return null;
            throw;
        }

        HostReport? Answered() => calls.FirstOrDefault(call => call.Answer.IsCompletedSuccessfully).Answer switch
        {
            Task<HostReport> asked => asked.Result,
            null => null,
            _ => new HostReport(Time.GetElapsedTime(started)),
        };
    }

    public void CloseSpare()
    {
        if (Interlocked.Exchange(ref _spare, null) is { } spare)
            Background.Run(spare.CloseAsync);
    }

    public void DropSpare() => Interlocked.Exchange(ref _spare, null)?.Abort(null);

    public async ValueTask DisposeAsync()
    {
        await _stopped.CancelAsync().ConfigureAwait(false);
        if (Interlocked.Exchange(ref _spare, null) is { } spare)
            await spare.CloseAsync().ConfigureAwait(false);
    }

    private TimeSpan Patience(TimeSpan least, TimeSpan most) =>
        options.HeartbeatInterval == TimeSpan.Zero
            ? most
            : TimeSpan.FromTicks(Math.Clamp(options.HeartbeatInterval.Ticks, least.Ticks, most.Ticks));

    /// <summary>Gets the password beforehand, since a provider that is slow or fails says nothing about the host.</summary>
    /// <returns>Null if there is no password to be had.</returns>
    private async Task<ConnectionFactory?> PrepareLoginAsync()
    {
        ConnectionFactory factory = node.Pool.Factory;
        if (factory.Options.PasswordProvider is not { } provider)
            return factory;

        using var deadline = new Deadline(factory.Options.ConnectTimeout, Time, _stopped.Token);
        try
        {
            string password = await provider(node.Host, deadline.Token).AsTask().WaitAsync(deadline.Token).ConfigureAwait(false);
            return new ConnectionFactory(node.Host, factory.Options with { Password = password, PasswordProvider = null });
        }
        catch (Exception)
        {
            // The next caller who needs a new connection gets the provider's error.
            return null;
        }
    }

    /// <summary>Asks on a new connection outside the pool, which is kept for as long as no idle one can take its place.</summary>
    private async Task<HostReport> AskAnewAsync(ConnectionFactory factory, HostQuestion question)
    {
        using var deadline = new Deadline(LoginPatience, Time, _stopped.Token);
        long started = Time.GetTimestamp();
        Connection? spare = null;
        try
        {
            spare = await factory.OpenSpareAsync(deadline.Token).ConfigureAwait(false);
            _loginTime = Time.GetElapsedTime(started);
            HostReport report = await AskAsync(spare, question).WaitAsync(deadline.Token).ConfigureAwait(false);
            WatchAsync(spare).Forget();
            spare = Interlocked.Exchange(ref _spare, spare);
            if (_stopped.IsCancellationRequested)
                DropSpare();
            return report;
        }
        catch (OperationCanceledException) when (!_stopped.IsCancellationRequested)
        {
            throw new MySqlConnectionException(
                "A new login got no answer.", (int)MySqlErrorCode.CannotConnect, innerException: new TimeoutException());
        }
        finally
        {
            spare?.CloseAsync().Forget();
        }
    }

    private async Task WatchAsync(Connection spare)
    {
        if (await spare.Closed.ConfigureAwait(false) is { } failure)
            node.Monitor.OnLost(failure);
    }

    private bool IsPingEnough(HostQuestion question) => question == HostQuestion.None && node.Cluster != ClusterKind.Galera;

    private async Task<HostReport?> InterviewAsync(Connection connection, HostQuestion question)
    {
        // A client with one host is spared the question until that host has failed once.
        if (node.HasAlternatives || node.Attempts > 0 || question == HostQuestion.Group)
            node.Cluster = await ClusterProbe.IdentifyAsync(connection).ConfigureAwait(false);
        return IsPingEnough(question) && options.LoadBalanceStrategy != MySqlLoadBalanceStrategy.BestResponseTime
            ? null
            : await AskAsync(connection, question).ConfigureAwait(false);
    }

    private async Task<HostReport> AskAsync(Connection connection, HostQuestion question)
    {
        if (node.Cluster == ClusterKind.Galera && await Galera.CheckAsync(connection).ConfigureAwait(false) is { } notReady)
            return new HostReport(TimeSpan.Zero) { Unfitness = notReady };

        long started = Time.GetTimestamp();
        (bool? isReadOnly, GroupView? view, AuroraView? aurora) = (null, null, null);
        if (question == HostQuestion.Group && node.Cluster == ClusterKind.Aurora)
            aurora = await AuroraView.ReadAsync(connection).ConfigureAwait(false);
        else if (question == HostQuestion.Group)
            view = await GroupView.ReadAsync(connection).ConfigureAwait(false);
        else if (question is HostQuestion.IsReadOnly or HostQuestion.IsEndpointReadOnly)
            isReadOnly = await ClusterProbe.IsReadOnlyAsync(connection).ConfigureAwait(false);
        else
            await connection.RunAsync(ControlCommand.Ping, CancellationToken.None).ConfigureAwait(false);
        return new HostReport(Time.GetElapsedTime(started), isReadOnly, view) { Aurora = aurora };
    }

    private static MySqlConnectionException Silent(Exception cause) => new(
        "The server answers neither a heartbeat nor a new login: it is frozen, or the network to it has failed.",
        innerException: IsSilence(cause) ? cause.GetBaseException() : new TimeoutException());
}
