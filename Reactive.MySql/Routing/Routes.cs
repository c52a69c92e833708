namespace Reactive.MySql.Routing;

/// <summary>
/// The hosts that serve each kind of work now. It is replaced whole on every change, so that a query reads it without a lock.
/// </summary>
/// <param name="Writers">The hosts for <see cref="Access.ReadWrite"/>.</param>
/// <param name="Readers">The hosts for <see cref="Access.ReadOnly"/>.</param>
internal sealed record Routes(HostNode[] Writers, HostNode[] Readers)
{
    public static readonly Routes None = new([], []);

    /// <summary>The host that stands in while the preferred one is away.</summary>
    public HostNode? StandIn { get; init; }

    /// <summary>Whether <c>failOverReadOnly</c> is in force.</summary>
    public bool ForcesReadOnly { get; init; }

    /// <summary>Whether the writers are equals, so that the client's state names none of them.</summary>
    public bool IsBalanced { get; init; }

    /// <summary>Makes the error for a caller without a host, where waiting would not help.</summary>
    public Func<Exception>? Obstacle { get; init; }

    public HostNode[] For(Access access) => access == Access.ReadOnly ? Readers : Writers;
}
