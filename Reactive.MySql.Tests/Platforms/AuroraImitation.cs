using System.Net;
using System.Net.Sockets;
using System.Text.RegularExpressions;
using Reactive.MySql.Protocol.Classic;
using Reactive.MySql.Sandbox;

namespace Reactive.MySql.Tests.Platforms;

/// <summary>
/// An Aurora 3 cluster of the instances a, b and c in front of one real server, which plays their shared storage. Its names are resolved
/// here, never by DNS. The sources are AuroraMysqlDialect and RdsUtils of aws/aws-advanced-jdbc-wrapper, and the Aurora user guide.
/// </summary>
internal sealed partial class AuroraImitation : IAsyncDisposable
{
    public const string Suffix = "abc123.eu-west-1.rds.amazonaws.com", ClusterName = $"shop.cluster-{Suffix}";

    private readonly Dictionary<string, Instance> _instances = [];
    private volatile string _writer = "a";
    private volatile string _formerWriter = "";
    private int _refusals;

    public AuroraImitation(SandboxServer storage)
    {
        foreach (string id in (string[])["a", "b", "c"])
            _instances[id] = (Instance)new Instance(this, id).Start(storage);
    }

    /// <summary>The instance that the cluster's name leads to. User guide, "Amazon Aurora connection management": DNS lags a failover.</summary>
    public string Endpoint { get; set; } = "a";

    /// <summary>How many writes its readers have refused.</summary>
    public int Refusals => _refusals;

    public MySqlOptions Options(string hosts, string options = "") =>
        MySqlOptions.Parse($"mysql://test:test@{hosts}/test?allowPublicKeyRetrieval=true&{options}") with { StreamFactory = ConnectAsync };

    /// <summary>User guide, "High availability for Amazon Aurora": the old writer and the new one restart.</summary>
    public void FailOver(string to)
    {
        _formerWriter = _writer;
        _writer = to;
        _instances[_formerWriter].CutAll();
        _instances[to].CutAll();
    }

    public async ValueTask DisposeAsync()
    {
        foreach (Instance instance in _instances.Values)
            await instance.DisposeAsync();
    }

    [GeneratedRegex(@"^\s*(INSERT|UPDATE|DELETE|CREATE|LOAD)")]
    private static partial Regex Write();

    private async ValueTask<Stream> ConnectAsync(MySqlHost host, CancellationToken cancellationToken)
    {
        string label = host.Name.Split('.')[0];
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        await socket.ConnectAsync(IPAddress.Loopback, _instances[label == "shop" ? Endpoint : label].Port, cancellationToken);
        return new NetworkStream(socket, ownsSocket: true);
    }

    // The wrapper's TopologyUtils: the table can keep the former writer's row, and those of instances that have gone.
    private string StatusTable() => "(" + string.Join(
        " UNION ALL ",
        [
            "SELECT 'gone' AS server_id, 'x' AS session_id, NOW(6) - INTERVAL 1 HOUR AS last_update_timestamp",
            $"SELECT '{_formerWriter}', 'MASTER_SESSION_ID', NOW(6) - INTERVAL 10 SECOND",
            .. _instances.Keys.Select(id => $"SELECT '{id}', '{(id == _writer ? "MASTER_SESSION_ID" : "x")}', NOW(6)"),
        ]) + ") AS replica_host_status";

    private sealed class Instance(AuroraImitation cluster, string id) : Imitation
    {
        protected override bool Tracks => true;

        private bool IsReader => id != cluster._writer;

        // User guide, "Best practices with Amazon Aurora MySQL": innodb_read_only marks a reader, and read_only need not.
        protected override string OnQuery(ImitatedSession session, string sql) => Refusal(sql) ?? (sql.Contains("'aurora_version'")
            ? "SELECT 'aurora_version', '3.08.0'"
            : sql.Replace("@@aurora_server_id", $"'{id}'").Replace("information_schema.replica_host_status", cluster.StatusTable())
                .Replace("@@global.innodb_read_only", "@@innodb_read_only").Replace("@@innodb_read_only", IsReader ? "1" : "0"));

        protected override string OnCommand(ImitatedSession session, CommandCode command, string rest) =>
            command == CommandCode.Prepare ? Refusal(rest) : null;

        private string Refusal(string sql)
        {
            if (!IsReader || !Write().IsMatch(sql))
                return null;
            Interlocked.Increment(ref cluster._refusals);
            return Error(1836, "Running in read-only mode");
        }
    }
}
