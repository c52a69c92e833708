using Reactive.MySql.Sandbox;

[assembly: Parallelize(Workers = 3, Scope = ExecutionScope.ClassLevel)]

namespace Reactive.MySql.Tests.Support;

[TestClass]
public static class AssemblySetup
{
    [AssemblyInitialize]
    public static void GuardUnitTests(TestContext _) => SandboxServer.Requested += UnitGuard.Check;

    [AssemblyCleanup]
    public static Task StopServersAsync() => TestServers.StopAsync();
}
