using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Libraries;

/// <summary>A database of one test's own on a shared server, for a library that fixes the names of its tables.</summary>
internal sealed class ScratchDatabase : IAsyncDisposable
{
    private readonly Target _target;
    private readonly SandboxServer _server;
    private readonly string _name;

    private ScratchDatabase(Target target, SandboxServer server, string name)
    {
        (_target, _server, _name) = (target, server, name);
        Client = MySqlClient.Create(Url());
    }

    /// <summary>For looking at the database without the library.</summary>
    public MySqlClient Client { get; }

    /// <summary>For MySqlConnector.</summary>
    public string PeerConnectionString => $"{_server.ConnectionString};Database={_name};Pooling=false;AllowPublicKeyRetrieval=true";

    public static async Task<ScratchDatabase> CreateAsync(Target target)
    {
        string name = Scratch.Name("library");
        await using MySqlClient db = await target.ClientAsync();
        await db.ExecuteAsync($"CREATE DATABASE {Sql.Name(name)}");
        return new ScratchDatabase(target, await target.ServerAsync(), name);
    }

    public string Url(string options = "") => InDatabase(_target.UrlOf(_server, options));

    public string UrlThrough(FaultProxy proxy, string options = "") => InDatabase(_target.UrlThrough(proxy, options));

    /// <summary>The first column of a query.</summary>
    public async Task<List<string>> ListAsync(Sql query) => [.. await Client.Query<string>(query).ToListAsync()];

    public async ValueTask DisposeAsync()
    {
        await using (Client)
            await Client.ExecuteAsync($"DROP DATABASE IF EXISTS {Sql.Name(_name)}");
    }

    private string InDatabase(string url) => url.Replace("/test?", $"/{_name}?", StringComparison.Ordinal);
}
