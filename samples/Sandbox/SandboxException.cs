namespace Reactive.MySql.Sandbox;

/// <summary>A server could not be installed, started or administered. The message is written to be shown as it is.</summary>
public sealed class SandboxException(string message, Exception? innerException = null) : Exception(message, innerException);
