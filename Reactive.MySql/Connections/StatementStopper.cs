namespace Reactive.MySql.Connections;

/// <summary>
/// Ends what callers have abandoned on one connection. The actor drains a short remainder by itself; whatever outlasts that
/// is killed from a second connection; and if that does not help either, the connection is closed.
/// Where no KILL is safe, the connection is closed at once, unless its session has something to lose by that.
/// </summary>
internal sealed class StatementStopper(Connection connection, RequestPipeline pipeline, Lock gate)
{
    private static readonly TimeSpan DrainTime = TimeSpan.FromMilliseconds(20);
    private static readonly TimeSpan LongestPause = TimeSpan.FromMilliseconds(500);

    private bool _isRunning;

    private MySqlOptions Options => connection.Protocol.Options;

    // A KILL cannot be aimed at one statement, so it is safe only when no statement that it could hit has a caller.
    private bool AllAreAbandoned => pipeline.Oldest is not null && pipeline.InFlight.All(active => active.IsAbandoned || active.IsOver);

    public void Start()
    {
        lock (gate)
        {
            if (_isRunning || !pipeline.InFlight.Any(active => active.IsAbandoned))
                return;
            _isRunning = true;
        }

        Background.Run(RunAsync);
    }

    // These waits pace a real server, so they use the real clock whatever TimeProvider says.
    private async Task RunAsync()
    {
        ActiveRequest? target = null;
        long stuckSince = 0;
        for (TimeSpan pause = DrainTime; ; pause = pause * 2 < LongestPause ? pause * 2 : LongestPause)
        {
            await Task.Delay(pause).ConfigureAwait(false);
            ActiveRequest? stuck;
            lock (gate)
            {
                _isRunning = pipeline.InFlight.Any(active => active.IsAbandoned);
                if (!_isRunning)
                    return;
                stuck = AllAreAbandoned ? pipeline.Oldest : null;
            }

            if (stuck != target)
                (target, stuckSince, pause) = (stuck, TimeProvider.System.GetTimestamp(), DrainTime);
            if (stuck is null)
                continue;

            TimeSpan limit = Options.CancellationTimeout > TimeSpan.Zero ? Options.CancellationTimeout : TimeSpan.FromDays(20);
            TimeSpan left = limit - TimeProvider.System.GetElapsedTime(stuckSince);
            if (left <= TimeSpan.Zero)
                connection.Abort(new TimeoutException("An abandoned statement could not be stopped within cancellationTimeout."));
            else if (stuck.Request.Command.CanBeKilled && connection.State.Server.KillId is not null)
                await KillAsync(left).ConfigureAwait(false);
            else if (stuck.Request.Command.CanBeKilled && connection.State is { InTransaction: false, HoldsOtherState: false })
                connection.Abort(
                    new IOException("An abandoned statement was stopped by hanging up, since a KILL might hit another client."));
        }
    }

    private async Task KillAsync(TimeSpan limit)
    {
        using var deadline = new CancellationTokenSource(limit);
        try
        {
            await connection.Factory.Killer.KillQueryAsync(connection, TryHold, deadline.Token).ConfigureAwait(false);
        }
        catch (Exception error)
        {
            // An unacknowledged KILL may still land, on whatever runs by then. One that was never sent, or was refused, cannot.
            if (pipeline.IsHeld && error is MySqlConnectionException or MySqlProtocolException or not MySqlException)
                connection.Abort(new IOException("The server did not acknowledge the KILL of an abandoned statement.", error));
        }

        lock (gate)
            pipeline.IsHeld = false;
        connection.WakeWriter();
    }

    private bool TryHold()
    {
        lock (gate)
        {
            pipeline.IsHeld = AllAreAbandoned && pipeline.InFlight.All(active => active.Request.Command.CanBeKilled);
            if (pipeline.IsHeld)
                connection.Protocol.OnKilled();
            return pipeline.IsHeld;
        }
    }
}
