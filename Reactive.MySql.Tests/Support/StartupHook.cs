using Reactive.MySql.Tests.Support;

/// <summary>The entry point of a <see cref="ChildProcess"/>. The runtime looks for this name, outside any namespace.</summary>
internal static class StartupHook
{
    public static void Initialize() => ChildProcess.RunRequestedMethod();
}
