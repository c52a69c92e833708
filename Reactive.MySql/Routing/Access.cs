namespace Reactive.MySql.Routing;

/// <summary>What a caller means to do, which decides the hosts that may serve it.</summary>
internal enum Access
{
    ReadWrite,
    ReadOnly,

    /// <summary>Reads on the hosts that take writes, in a session that the server keeps from writing.</summary>
    ReadOnlyAtWriter,
}
