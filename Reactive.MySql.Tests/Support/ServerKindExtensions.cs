using Reactive.MySql.Sandbox;

namespace Reactive.MySql.Tests.Support;

internal static class ServerKindExtensions
{
    public static bool IsMariaDb(this ServerKind kind) => kind is ServerKind.MariaDb or ServerKind.MariaDb1011;

    public static bool IsOld(this ServerKind kind) => kind is ServerKind.MySql57 or ServerKind.MariaDb1011;

    public static Task<SandboxServer> StartAsync(this ServerKind kind, SandboxOptions options = null) => kind switch
    {
        ServerKind.MySql => SandboxServer.StartMySqlAsync(options),
        ServerKind.MariaDb => SandboxServer.StartMariaDbAsync(options),
        ServerKind.MySql57 => SandboxServer.StartMySql57Async(options),
        ServerKind.MariaDb1011 => SandboxServer.StartMariaDb1011Async(options),
        _ => throw new ArgumentOutOfRangeException(nameof(kind)),
    };

    public static Task<SandboxReplicaSet> StartReplicaSetAsync(this ServerKind kind) => kind switch
    {
        ServerKind.MySql => SandboxReplicaSet.StartMySqlAsync(),
        ServerKind.MariaDb => SandboxReplicaSet.StartMariaDbAsync(),
        ServerKind.MySql57 => SandboxReplicaSet.StartMySql57Async(),
        ServerKind.MariaDb1011 => SandboxReplicaSet.StartMariaDb1011Async(),
        _ => throw new ArgumentOutOfRangeException(nameof(kind)),
    };
}
