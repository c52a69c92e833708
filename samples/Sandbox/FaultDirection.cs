namespace Reactive.MySql.Sandbox;

/// <summary>The way that bytes travel through a <see cref="FaultProxy"/>.</summary>
public enum FaultDirection
{
    ToServer,
    ToClient,
}
