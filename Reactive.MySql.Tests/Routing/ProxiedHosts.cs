using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Routing;

/// <summary>Hosts named A, B, C and so on, each a fault proxy. <c>SELECT @host</c> tells which one served a statement.</summary>
internal sealed class ProxiedHosts(bool isX, params int[] ports) : IAsyncDisposable
{
    private readonly FaultProxy[] _proxies = Array.ConvertAll(ports, FaultProxy.Start);

    public FaultProxy this[char name] => _proxies[name - 'A'];

    /// <summary>Several hosts that all lead to the target's shared server.</summary>
    public static async Task<ProxiedHosts> StartAsync(Target target, int count)
    {
        SandboxServer server = await target.ServerAsync();
        return new ProxiedHosts(target == Target.X, [.. Enumerable.Repeat(target == Target.X ? server.XPort : server.Port, count)]);
    }

    public static ProxiedHosts Of(Target target, params IEnumerable<SandboxServer> servers) =>
        new(target == Target.X, [.. servers.Select(server => target == Target.X ? server.XPort : server.Port)]);

    public MySqlHost Host(char name) =>
        new("127.0.0.1", this[name].Port) { Overrides = options => options with { SessionVariables = [$"@host = '{name}'"] } };

    public string Name(MySqlHost host) =>
        host is null ? "" : $"{(char)('A' + Array.FindIndex(_proxies, proxy => proxy.Port == host.Port))}";

    public MySqlClient Client(
        string options = "", MySqlTopology topology = MySqlTopology.Failover, Func<MySqlOptions, MySqlOptions> configure = null)
    {
        var parsed = MySqlOptions.Parse($"{(isX ? "mysqlx" : "mysql")}://test:test@127.0.0.1/test?{options}") with
        {
            Topology = topology,
            Hosts = [.. _proxies.Select(
                (_, i) => Host((char)('A' + i)) with { Role = i == 0 ? MySqlHostRole.Source : MySqlHostRole.Replica })],
        };
        return MySqlClient.Create(configure?.Invoke(parsed) ?? parsed);
    }

    public Transitions Record(IObservable<ConnectionStateChange> changes) => new(changes, Name);

    /// <summary>Cuts the links to the first host, and waits until the session's connection has noticed.</summary>
    public Task CutAsync(MySqlSession session)
    {
        Task closed = session.Core.Connection.Closed;
        this['A'].CutAll();
        return closed;
    }

    /// <summary>What a client sees of a killed server.</summary>
    public void Kill(char name)
    {
        this[name].RefuseNewLinks();
        this[name].CutAll();
    }

    /// <summary>Kills a host, and waits until the client knows.</summary>
    public Task KillAsync(char name, MySqlClient db)
    {
        Kill(name);
        return UntilAsync(db, name, MySqlHostHealth.Down);
    }

    public Task ReviveAsync(char name, MySqlClient db)
    {
        this[name].AcceptNewLinks();
        return UntilAsync(db, name, MySqlHostHealth.Up);
    }

    public Task UntilAsync(MySqlClient db, char name, MySqlHostHealth health) =>
        Eventually.TrueAsync(() => db.Hosts.Single(state => state.Host == Host(name)).Health == health, $"{name} is {health}");

    public async ValueTask DisposeAsync()
    {
        foreach (FaultProxy proxy in _proxies)
            await proxy.DisposeAsync();
    }
}

internal static class ServingHost
{
    public static Task<string> HostAsync(this IMySqlExecutor db) => db.ScalarAsync<string>($"SELECT CAST(@host AS CHAR)");

    /// <summary>The hosts that serve so many statements in a row, as one word.</summary>
    public static async Task<string> HostsAsync(this IMySqlExecutor db, int count)
    {
        string names = "";
        while (names.Length < count)
            names += await db.HostAsync();
        return names;
    }

    /// <summary>Starts the client, and waits until every host is up.</summary>
    public static async Task WarmAsync(this MySqlClient db)
    {
        await db.PingAsync();
        await Eventually.TrueAsync(() => db.Hosts.All(host => host.Health == MySqlHostHealth.Up));
    }
}
