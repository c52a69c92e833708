using Reactive.MySql.Sandbox;

namespace Reactive.MySql.Tests.Support;

/// <summary>Gives a test its server and clients. Options are written as in a URL: <c>"maxPoolSize=1&amp;sslMode=Disabled"</c>.</summary>
public static class TargetExtensions
{
    public static bool IsMariaDb(this Target target) => target is Target.MariaDb or Target.MariaDbText;

    public static Task<SandboxServer> ServerAsync(this Target target) => TestServers.GetAsync(target.IsMariaDb());

    public static async Task<string> UrlAsync(this Target target, string options = "")
    {
        SandboxServer server = await target.ServerAsync();
        return target.AddOptions(target == Target.X ? server.XUrl : server.Url, options);
    }

    public static async Task<MySqlClient> ClientAsync(this Target target, string options = "", Func<MySqlOptions, MySqlOptions> configure = null)
    {
        var parsed = MySqlOptions.Parse(await target.UrlAsync(options));
        return MySqlClient.Create(configure?.Invoke(parsed) ?? parsed);
    }

    /// <summary>A fault proxy in front of the target's port.</summary>
    public static async Task<FaultProxy> ProxyAsync(this Target target)
    {
        SandboxServer server = await target.ServerAsync();
        return FaultProxy.Start(target == Target.X ? server.XPort : server.Port);
    }

    public static string UrlThrough(this Target target, FaultProxy proxy, string options = "") =>
        target.AddOptions(target == Target.X ? proxy.XUrl : proxy.Url, options);

    public static MySqlClient ClientThrough(this Target target, FaultProxy proxy, string options = "") => MySqlClient.Create(target.UrlThrough(proxy, options));

    private static string AddOptions(this Target target, string url, string options) =>
        $"{url}?{(target is Target.Text or Target.MariaDbText ? "useServerPrepStmts=false&" : "")}{options}";
}
