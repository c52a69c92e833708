using Reactive.MySql.Sandbox;

namespace Reactive.MySql.Tests.Support;

/// <summary>
/// The servers that the whole run shares, started on first use. Test classes run in parallel, so give tables and users
/// names of their own, and start a <see cref="SandboxServer"/> to change a global setting or to kill it.
/// </summary>
internal static class TestServers
{
    private static readonly Dictionary<ServerKind, Lazy<Task<SandboxServer>>> Shared =
        Enum.GetValues<ServerKind>().ToDictionary(kind => kind, kind => new Lazy<Task<SandboxServer>>(() => kind.StartAsync()));

    /// <summary>Whether MySQL 5.7 and MariaDB 10.11 take part in this run.</summary>
    public static bool IncludesOld => Environment.GetEnvironmentVariable("SERVERS") switch
    {
        null or "" => false,
        "all" => true,
        var other => throw new InvalidOperationException($"SERVERS is \"{other}\". Set it to \"all\", or leave it unset."),
    };

    public static Task<SandboxServer> MySqlAsync() => GetAsync(ServerKind.MySql);

    public static Task<SandboxServer> MariaDbAsync() => GetAsync(ServerKind.MariaDb);

    /// <summary>For a test that has one data row for each current server.</summary>
    public static Task<SandboxServer> GetAsync(bool mariaDb) => mariaDb ? MariaDbAsync() : MySqlAsync();

    public static Task<SandboxServer> GetAsync(ServerKind kind)
    {
        UnitGuard.Check();
        return Shared[kind].Value;
    }

    public static async Task StopAsync()
    {
        foreach (var shared in Shared.Values)
        {
            if (shared is { IsValueCreated: true, Value.IsCompletedSuccessfully: true })
                await (await shared.Value).DisposeAsync();
        }
    }
}
