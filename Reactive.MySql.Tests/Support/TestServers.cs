using Reactive.MySql.Sandbox;

namespace Reactive.MySql.Tests.Support;

/// <summary>
/// The servers that the whole run shares, started on first use. Test classes run in parallel, so give tables and users
/// names of their own, and start a <see cref="SandboxServer"/> to change a global setting or to kill it.
/// </summary>
internal static class TestServers
{
    private static readonly Lazy<Task<SandboxServer>> SharedMySql = new(() => SandboxServer.StartMySqlAsync());
    private static readonly Lazy<Task<SandboxServer>> SharedMariaDb = new(() => SandboxServer.StartMariaDbAsync());

    public static Task<SandboxServer> MySqlAsync() => SharedMySql.Value;

    public static Task<SandboxServer> MariaDbAsync() => SharedMariaDb.Value;

    /// <summary>For a test that has one data row for each server.</summary>
    public static Task<SandboxServer> GetAsync(bool mariaDb) => mariaDb ? MariaDbAsync() : MySqlAsync();

    public static async Task StopAsync()
    {
        foreach (var shared in new[] { SharedMySql, SharedMariaDb })
        {
            if (shared is { IsValueCreated: true, Value.IsCompletedSuccessfully: true })
                await (await shared.Value).DisposeAsync();
        }
    }
}
