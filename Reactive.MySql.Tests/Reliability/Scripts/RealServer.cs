namespace Reactive.MySql.Tests.Reliability.Scripts;

/// <summary>A sandbox server, as much of it as a script in another process needs.</summary>
internal sealed record RealServer(int Port, string CaFile);
