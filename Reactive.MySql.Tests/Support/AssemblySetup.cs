[assembly: Parallelize(Workers = 3, Scope = ExecutionScope.ClassLevel)]

namespace Reactive.MySql.Tests.Support;

[TestClass]
public static class AssemblySetup
{
    [AssemblyCleanup]
    public static Task StopServersAsync() => TestServers.StopAsync();
}
