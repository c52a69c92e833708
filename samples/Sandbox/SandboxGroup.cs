using Reactive.MySql.Sandbox.Processes;
using Reactive.MySql.Sandbox.Servers;

namespace Reactive.MySql.Sandbox;

/// <summary>Three MySQL servers in single-primary Group Replication. Every table needs a primary key.</summary>
public sealed class SandboxGroup : IAsyncDisposable
{
    private const string OwnRow = "FROM performance_schema.replication_group_members WHERE member_id = @@server_uuid";

    // A frozen member never answers.
    private static readonly TimeSpan QuestionTimeout = TimeSpan.FromSeconds(2);

    private SandboxGroup(SandboxServer[] members) => Members = members;

    /// <summary>The first member is the primary at the start.</summary>
    public IReadOnlyList<SandboxServer> Members { get; }

    /// <summary>A URL that lists every member.</summary>
    public string Url => SandboxServer.UrlFor("mysql", Members.Select(member => member.Port));

    public string XUrl => SandboxServer.UrlFor("mysqlx", Members.Select(member => member.XPort));

    public static Task<SandboxGroup> StartAsync(SandboxOptions? options = null, CancellationToken cancellationToken = default)
    {
        options = (options ?? new()).WithDefaults(
            "--plugin-load-add=group_replication.so",
            $"--group-replication-group-name={Guid.NewGuid()}",
            "--group-replication-communication-stack=MYSQL", // Group traffic then uses the classic port, on loopback.
            "--group-replication-start-on-boot=OFF",
            "--group-replication-ssl-mode=REQUIRED",
            "--group-replication-recovery-use-ssl=ON",
            "--group-replication-recovery-reconnect-interval=1",
            "--group-replication-member-expel-timeout=0",
            "--super-read-only=ON"); // Or a restarted member would be writable outside the group.
        return ServerBatch.AssembleAsync(
            Enumerable.Range(0, 3).Select(_ => SandboxServer.StartMySqlAsync(options, cancellationToken)),
            async members =>
            {
                var group = new SandboxGroup(members);
                foreach (var member in members)
                    await group.JoinAsync(member, bootstrap: member == members[0], cancellationToken);
                foreach (var member in members)
                    await WaitUntilOnlineAsync(member, cancellationToken);
                return group;
            });
    }

    /// <summary>Waits until a member that is up and not frozen is the writable primary, and returns it.</summary>
    /// <remarks>A primary that was frozen and expelled still claims the role for a few seconds after it is thawed.</remarks>
    public async Task<SandboxServer> GetPrimaryAsync(CancellationToken cancellationToken = default)
    {
        SandboxServer? primary = null;
        await Poll.UntilAsync(
            async token =>
            {
                await foreach (var answer in Task.WhenEach(Members.Select(member => IfPrimaryAsync(member, token))))
                {
                    if ((primary = await answer) is not null)
                        return true;
                }

                return false;
            },
            () => "The group has no writable primary. Are two of its members up?",
            cancellationToken);
        return primary!;
    }

    /// <summary>A planned switch-over. It waits for open transactions, and returns once the member is writable.</summary>
    public async Task SwitchOverAsync(SandboxServer newPrimary, CancellationToken cancellationToken = default)
    {
        CheckMember(newPrimary);
        string uuid = await newPrimary.ExecuteAsync("SELECT @@server_uuid", cancellationToken);
        await newPrimary.ExecuteAsync($"SELECT group_replication_set_as_primary('{uuid}')", cancellationToken);
        await Poll.UntilAsync(
            async token => await IfPrimaryAsync(newPrimary, token) is not null,
            () => $"{newPrimary} did not become the primary.",
            cancellationToken);
    }

    /// <summary>Brings a member back as a secondary, restarting it if it is down, and returns once it has caught up.</summary>
    public async Task RejoinAsync(SandboxServer member, CancellationToken cancellationToken = default)
    {
        CheckMember(member);
        if (member.ProcessId is null)
        {
            // The group turns a member away for as long as it lists that member's former self.
            var primary = await GetPrimaryAsync(cancellationToken);
            await Poll.UntilAsync(
                async token => await primary.ExecuteAsync(
                    $"SELECT COUNT(*) FROM performance_schema.replication_group_members WHERE member_port = {member.Port}", token) == "0",
                () => $"The group did not expel {member}. Are the other two members up?",
                cancellationToken);
            await member.RestartAsync(cancellationToken);
        }

        member.Thaw();
        await member.ExecuteAsync("STOP GROUP_REPLICATION", cancellationToken);
        await JoinAsync(member, bootstrap: false, cancellationToken);
        await WaitUntilOnlineAsync(member, cancellationToken);
    }

    public ValueTask DisposeAsync() => ServerBatch.DisposeAsync(Members);

    private static async Task<SandboxServer?> IfPrimaryAsync(SandboxServer member, CancellationToken cancellationToken)
    {
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        timeout.CancelAfter(QuestionTimeout);
        try
        {
            string state = await member.ExecuteAsync($"SELECT member_state, member_role, @@super_read_only {OwnRow}", timeout.Token);
            return state == "ONLINE\tPRIMARY\t0" ? member : null;
        }
        catch (Exception error) when (error is SandboxException or OperationCanceledException)
        {
            return null;
        }
    }

    private static Task WaitUntilOnlineAsync(SandboxServer member, CancellationToken cancellationToken) => Poll.UntilAsync(
        async token => await member.ExecuteAsync($"SELECT member_state {OwnRow}", token) == "ONLINE",
        () => $"{member} did not come online. Its log:\n{File.ReadAllText(member.LogFile)}",
        cancellationToken);

    private Task<string> JoinAsync(SandboxServer member, bool bootstrap, CancellationToken cancellationToken) => member.ExecuteAsync(
        $"""
        SET GLOBAL group_replication_local_address = '127.0.0.1:{member.Port}';
        SET GLOBAL group_replication_group_seeds = '{string.Join(',', Members.Select(seed => $"127.0.0.1:{seed.Port}"))}';
        CHANGE REPLICATION SOURCE TO SOURCE_USER = 'test', SOURCE_PASSWORD = 'test' FOR CHANNEL 'group_replication_recovery';
        SET GLOBAL group_replication_bootstrap_group = {(bootstrap ? "ON" : "OFF")};
        START GROUP_REPLICATION;
        SET GLOBAL group_replication_bootstrap_group = OFF;
        """,
        cancellationToken);

    private void CheckMember(SandboxServer server)
    {
        if (!Members.Contains(server))
            throw new ArgumentException($"{server} is not a member of this group.", nameof(server));
    }
}
