namespace Reactive.MySql.Sandbox;

/// <summary>What a <see cref="Fault"/> does to a link.</summary>
public enum FaultKind
{
    Cut,
    Freeze,
    Corrupt,
}
