namespace Reactive.MySql;

/// <summary>What a client knows of one of its hosts at one moment.</summary>
/// <param name="Host">The host.</param>
/// <param name="Health">Whether it answers.</param>
/// <param name="Role">Source if it is given writes; Replica if it is a replica, a group's secondary or was found read-only.</param>
public sealed record MySqlHostState(MySqlHost Host, MySqlHostHealth Health, MySqlHostRole Role)
{
    /// <summary>The connections in its pool.</summary>
    public int OpenConnections { get; init; }

    /// <summary>How many of them a statement or a session holds.</summary>
    public int ConnectionsInUse { get; init; }

    /// <summary>The callers in line for one.</summary>
    public int WaitingCallers { get; init; }

    /// <summary>The last round trip measured; zero before the first.</summary>
    public TimeSpan ResponseTime { get; init; }

    /// <summary>Why it is not up, or no longer gets writes.</summary>
    public Exception? Error { get; init; }
}
