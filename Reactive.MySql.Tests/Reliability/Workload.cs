using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Reliability;

/// <summary>An exchange for a <see cref="FaultSweep"/> to damage. Each run has a number of its own, always of the same width.</summary>
/// <param name="RunAsync">Does the work, and fails an assertion on a wrong or short result.</param>
internal sealed record Workload(Func<MySqlClient, int, Task> RunAsync)
{
    public Target Target { get; init; } = Target.Binary;

    public LinkKind Link { get; init; }

    public bool Prepares { get; init; } = true;

    /// <summary>Whether a run starts on a client that has no connection yet.</summary>
    public bool LogsIn { get; init; }

    /// <summary>How many of the last bytes in each direction are the exchange itself, if logins and queries lead up to it.</summary>
    public int? OwnBytes { get; init; }

    /// <summary>How many timeouts in a row a freeze may cost.</summary>
    public int Timeouts { get; init; } = 1;

    /// <summary>Checks on the server what a run left there, given the run's error, if any.</summary>
    public Func<int, Exception, Task> AuditAsync { get; init; } = (_, _) => Task.CompletedTask;

    /// <summary>Only TLS notices every changed byte. Without it, the server may run, and the client read, what was never sent.</summary>
    public bool CanMiss(FaultKind kind) => kind == FaultKind.Corrupt && Link != LinkKind.Tls;
}
