namespace Reactive.MySql.Routing;

/// <summary>What a caller means to do, which decides the hosts that may serve it.</summary>
internal enum Access
{
    ReadWrite,
    ReadOnly,
}
