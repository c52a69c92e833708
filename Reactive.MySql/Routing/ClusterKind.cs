namespace Reactive.MySql.Routing;

/// <summary>The kind of cluster that a host has shown itself to be part of, where that changes what it is asked.</summary>
internal enum ClusterKind
{
    /// <summary>It has not been asked.</summary>
    Unknown,
    Other,
    Galera,
    Aurora,
}
