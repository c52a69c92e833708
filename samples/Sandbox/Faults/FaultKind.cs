namespace Reactive.MySql.Sandbox.Faults;

internal enum FaultKind
{
    Cut,
    Freeze,
    Corrupt,
}
