namespace Reactive.MySql.Routing;

/// <summary>Picks one of several equal hosts.</summary>
internal sealed class Balancer(MySqlOptions options)
{
    private int _turn;

    /// <summary>Whether picking runs the application's code, which must stay off the connections' loops.</summary>
    public bool IsCustom => options.LoadBalancer is not null;

    /// <summary>
    /// The host whose turn it is. It stays so until <see cref="Advance"/>, so that a host without an idle connection is not passed over.
    /// </summary>
    public HostNode Peek(HostNode[] nodes)
    {
        if (nodes.Length == 1)
            return nodes[0];
        if (options.LoadBalancer is { } custom)
            return Ask(custom, nodes);

        int turn = (int)((uint)_turn % nodes.Length);
        return options.LoadBalanceStrategy switch
        {
            MySqlLoadBalanceStrategy.RoundRobin => nodes[turn],
            MySqlLoadBalanceStrategy.BestResponseTime => Least(nodes, turn, static node => node.ResponseTime.Ticks),
            MySqlLoadBalanceStrategy.LeastConnections =>
                Least(nodes, turn, static node => node.Pool.Counts is var (open, idle, waiting) ? open - idle + waiting : 0),
            _ => nodes[Random.Shared.Next(nodes.Length)],
        };
    }

    public void Advance() => Interlocked.Increment(ref _turn);

    public HostNode Pick(HostNode[] nodes)
    {
        HostNode node = Peek(nodes);
        Advance();
        return node;
    }

    // Starting at a different host each time shares out the ties.
    private static HostNode Least(HostNode[] nodes, int first, Func<HostNode, long> measure)
    {
        (HostNode best, long least) = (nodes[first], long.MaxValue);
        for (int i = 0; i < nodes.Length; i++)
        {
            HostNode node = nodes[(first + i) % nodes.Length];
            if (measure(node) is var value && value < least)
                (best, least) = (node, value);
        }

        return best;
    }

    private static HostNode Ask(Func<IReadOnlyList<MySqlHostState>, MySqlHost> custom, HostNode[] nodes)
    {
        MySqlHost chosen = custom(Array.ConvertAll(nodes, node => node.State));
        return Array.Find(nodes, node => node.Host == chosen)
            ?? throw new InvalidOperationException(
            $"MySqlOptions.LoadBalancer returned {chosen?.ToString() ?? "null"}. It must return one of the hosts that it is given.");
    }
}
