using Reactive.MySql.Sandbox.Processes;
using Reactive.MySql.Sandbox.Servers;

namespace Reactive.MySql.Sandbox;

/// <summary>A source and a read-only replica that follows it by GTID. Replication resumes by itself when either restarts.</summary>
public sealed class SandboxReplicaSet : IAsyncDisposable
{
    private SandboxReplicaSet(SandboxServer source, SandboxServer replica) => (Source, Replica) = (source, replica);

    public SandboxServer Source { get; }

    public SandboxServer Replica { get; }

    /// <summary>A failover URL: the source, then the replica.</summary>
    public string Url => SandboxServer.UrlFor("mysql", Source.Port, Replica.Port);

    private string Keyword => Replica.ReplicaKeyword;

    public static Task<SandboxReplicaSet> StartMySqlAsync(SandboxOptions? options = null, CancellationToken cancellationToken = default) =>
        StartAsync(
            SandboxServer.StartMySqlAsync(options, cancellationToken),
            SandboxServer.StartMySqlAsync((options ?? new()).WithDefaults("--super-read-only=ON"), cancellationToken),
            sourcePort => $"""
                CHANGE REPLICATION SOURCE TO SOURCE_HOST = '127.0.0.1', SOURCE_PORT = {sourcePort}, SOURCE_USER = 'root', SOURCE_SSL = 1,
                    SOURCE_AUTO_POSITION = 1, SOURCE_CONNECT_RETRY = 1, SOURCE_RETRY_COUNT = 86400;
                """,
            cancellationToken);

    public static Task<SandboxReplicaSet> StartMySql57Async(
        SandboxOptions? options = null, CancellationToken cancellationToken = default) =>
        StartAsync(
            SandboxServer.StartMySql57Async(options, cancellationToken),
            SandboxServer.StartMySql57Async((options ?? new()).WithDefaults("--super-read-only=ON"), cancellationToken),
            sourcePort => $"""
                CHANGE MASTER TO MASTER_HOST = '127.0.0.1', MASTER_PORT = {sourcePort}, MASTER_USER = 'root',
                    MASTER_AUTO_POSITION = 1, MASTER_CONNECT_RETRY = 1;
                """,
            cancellationToken);

    /// <remarks>MariaDB has no super_read_only, so the user <c>test</c> loses its right to write through read_only.</remarks>
    public static Task<SandboxReplicaSet> StartMariaDbAsync(
        SandboxOptions? options = null, CancellationToken cancellationToken = default) =>
        StartMariaDbAsync(SandboxServer.StartMariaDbAsync, options, cancellationToken);

    /// <inheritdoc cref="StartMariaDbAsync(SandboxOptions?, CancellationToken)"/>
    public static Task<SandboxReplicaSet> StartMariaDb1011Async(
        SandboxOptions? options = null, CancellationToken cancellationToken = default) =>
        StartMariaDbAsync(SandboxServer.StartMariaDb1011Async, options, cancellationToken);

    /// <summary>Returns once the replica has applied all that the source has committed so far.</summary>
    public async Task WaitForReplicaAsync(CancellationToken cancellationToken = default)
    {
        var (position, wait) = Source.IsMariaDb ? ("gtid_binlog_pos", "MASTER_GTID_WAIT") : ("gtid_executed", "WAIT_FOR_EXECUTED_GTID_SET");
        string committed = await Source.ExecuteAsync($"SELECT @@global.{position}", cancellationToken);
        await Poll.UntilAsync(
            async token => await Replica.ExecuteAsync($"SELECT {wait}('{committed}', 5)", token) == "0",
            () => $"The replica did not reach {committed}. Is it paused?",
            cancellationToken);
    }

    /// <summary>Makes the replica lag: it goes on receiving changes and applies none.</summary>
    public Task PauseReplicaAsync(CancellationToken cancellationToken = default) =>
        Replica.ExecuteAsync($"STOP {Keyword} SQL_THREAD", cancellationToken);

    public Task ResumeReplicaAsync(CancellationToken cancellationToken = default) =>
        Replica.ExecuteAsync($"START {Keyword} SQL_THREAD", cancellationToken);

    /// <summary>Ends replication and makes the replica writable until it restarts. What it has not applied yet is dropped.</summary>
    public Task PromoteReplicaAsync(CancellationToken cancellationToken = default) =>
        Replica.ExecuteAsync($"STOP {Keyword}; RESET {Keyword} ALL; SET GLOBAL read_only = OFF", cancellationToken);

    public ValueTask DisposeAsync() => ServerBatch.DisposeAsync([Source, Replica]);

    private static Task<SandboxReplicaSet> StartMariaDbAsync(
        Func<SandboxOptions?, CancellationToken, Task<SandboxServer>> start,
        SandboxOptions? options,
        CancellationToken cancellationToken) =>
        StartAsync(
            start(options, cancellationToken),
            start((options ?? new()).WithDefaults("--read-only=ON"), cancellationToken),
            sourcePort => $"""
                SET sql_log_bin = 0;
                REVOKE READ_ONLY ADMIN ON *.* FROM test;
                CHANGE MASTER TO MASTER_HOST = '127.0.0.1', MASTER_PORT = {sourcePort}, MASTER_USER = 'root',
                    MASTER_SSL_VERIFY_SERVER_CERT = 0, MASTER_USE_GTID = slave_pos, MASTER_CONNECT_RETRY = 1;
                """,
            cancellationToken);

    private static Task<SandboxReplicaSet> StartAsync(
        Task<SandboxServer> source, Task<SandboxServer> replica, Func<int, string> follow, CancellationToken cancellationToken) =>
        ServerBatch.AssembleAsync([source, replica], async servers =>
        {
            var set = new SandboxReplicaSet(servers[0], servers[1]);
            await set.Replica.ExecuteAsync($"{follow(set.Source.Port)} START {set.Keyword};", cancellationToken);
            await Poll.UntilAsync(
                async token => await set.Source.ExecuteAsync(
                    "SELECT COUNT(*) FROM information_schema.processlist WHERE command LIKE 'Binlog Dump%'", token) != "0",
                () => $"The replica did not connect to its source. Its log:\n{File.ReadAllText(set.Replica.LogFile)}",
                cancellationToken);
            return set;
        });
}
