namespace Reactive.MySql.Routing;

/// <summary>One caller's wait for a usable host. It never connects: it hurries the monitors, and watches what they find.</summary>
/// <param name="hosts">The client's hosts.</param>
/// <param name="access">What the caller means to do.</param>
/// <param name="only">The one host that will do, whatever routing prefers.</param>
internal sealed class HostSearch(HostSet hosts, Access access, MySqlHost? only)
{
    private readonly long _started = hosts.Options.TimeProvider.GetTimestamp();
    private Dictionary<HostNode, int>? _attemptsBefore;

    private MySqlOptions Options => hosts.Options;

    public async ValueTask<HostNode[]> FindAsync(CancellationToken cancellationToken)
    {
        while (true)
        {
            cancellationToken.ThrowIfCancellationRequested();
            Task rerouted;
            TimeSpan left;
            lock (hosts.Gate)
            {
                ObjectDisposedException.ThrowIf(hosts.IsDisposed, typeof(MySqlClient));
                hosts.Start();
                HostNode[]? pinned = only is null
                    ? null
                    : [hosts.Find(only) ?? throw new MySqlConnectionException("The host has been removed from the client.")];
                if ((pinned?.Where(node => node.IsUp).ToArray() ?? hosts.Routes.For(access)) is [_, ..] usable)
                    return usable;

                rerouted = hosts.Rerouted;
                left = KeepLooking(pinned ?? [.. hosts.Policy.Candidates(access)]);
            }

            await rerouted.WaitAsync(left, Options.TimeProvider, cancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <returns>How much longer the caller may wait. It throws if that is over.</returns>
    private TimeSpan KeepLooking(HostNode[] candidates)
    {
        bool isFirstLook = _attemptsBefore is null;
        _attemptsBefore ??= [];
        Array.ForEach(candidates, node => _attemptsBefore.TryAdd(node, node.Attempts));
        int rounds = candidates.Select(node => node.Attempts - _attemptsBefore[node]).DefaultIfEmpty(int.MaxValue).Min();
        bool isAlone = candidates is [{ IsUp: false }] && (only is not null || hosts.Nodes.Length == 1);

        if (only is null && hosts.Routes.Obstacle is { } obstacle
            && (rounds > 0 || candidates.Any(node => !node.IsDown && node.Attempts > 0)))
        {
            Array.ForEach(candidates, node => node.Monitor.Hurry(Backoff.Round));
            throw obstacle();
        }

        bool isHopeless = rounds > 0 && candidates.All(node => node.IsDown)
            && (isAlone ? candidates[0].Monitor.HasGivenUp : candidates.Any(node => node.IsRefusing));
        if (isHopeless || (!isAlone && rounds >= Math.Max(Options.RetriesAllDown, 1)))
            throw hosts.Explain($"{Problem()} in {rounds} {(rounds == 1 ? "round" : "rounds")} (retriesAllDown).", candidates);

        // A lone host's own attempt has the same limit and says more about its failure, so it gets a head start.
        TimeSpan left = Options.ConnectTimeout + (isAlone ? Backoff.Round : TimeSpan.Zero) - Options.TimeProvider.GetElapsedTime(_started);
        if (Options.ConnectTimeout > TimeSpan.Zero && left <= TimeSpan.Zero)
            throw hosts.Explain($"{Problem()} within connectTimeout ({Options.ConnectTimeout.TotalMilliseconds:0} ms).", candidates);

        foreach (HostNode node in candidates)
        {
            if (only is not null)
                node.Monitor.Start();
            if (isFirstLook && (node.IsRefusing || node.Health == MySqlHostHealth.Connecting || (isAlone && node.Monitor.HasGivenUp)))
                node.Monitor.Hurry(TimeSpan.Zero);
            else if (!isAlone && !node.IsRefusing && (node.IsDown || Options.DiscoverTopology))
                node.Monitor.Hurry(Backoff.Round);
        }

        return Options.ConnectTimeout > TimeSpan.Zero ? left + TimeSpan.FromMilliseconds(1) : Timeout.InfiniteTimeSpan;
    }

    private string Problem() => (Options, access) switch
    {
        ({ DiscoverTopology: true }, not Access.ReadOnly) => "No primary of the group could be found",
        ({ DiscoverTopology: false, Topology: MySqlTopology.Replication }, not Access.ReadOnly) => "No source could be reached",
        ({ DiscoverTopology: false, Topology: MySqlTopology.Replication, ReadFromSourceWhenNoReplicas: false }, Access.ReadOnly) =>
            "readFromSourceWhenNoReplicas is off, and no replica could be reached",
        _ => "No host could be reached",
    };
}
