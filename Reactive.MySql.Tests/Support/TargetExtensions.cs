using Reactive.MySql.Sandbox;

namespace Reactive.MySql.Tests.Support;

/// <summary>Gives a test its server and clients. Options are written as in a URL: <c>"maxPoolSize=1&amp;sslMode=Disabled"</c>.</summary>
public static class TargetExtensions
{
    public static ServerKind Kind(this Target target) => target switch
    {
        Target.MariaDb or Target.MariaDbText => ServerKind.MariaDb,
        Target.MySql57 or Target.MySql57Text => ServerKind.MySql57,
        Target.MariaDb1011 or Target.MariaDb1011Text => ServerKind.MariaDb1011,
        _ => ServerKind.MySql,
    };

    public static bool IsMariaDb(this Target target) => target.Kind().IsMariaDb();

    /// <summary>Whether it binds values on the client and reads text rows.</summary>
    public static bool IsText(this Target target) =>
        target is Target.Text or Target.MariaDbText or Target.MySql57Text or Target.MariaDb1011Text;

    /// <summary>Whether it prepares statements on the classic protocol and reads binary rows.</summary>
    public static bool IsBinary(this Target target) => target != Target.X && !target.IsText();

    public static bool Has(this Target target, Feature features) => target.Kind().Has(features);

    /// <summary>The target, and the same way of talking to the old version of its server, where that has it.</summary>
    public static Target[] WithOldTwin(this Target target) => target switch
    {
        Target.Binary => [target, Target.MySql57],
        Target.Text => [target, Target.MySql57Text],
        Target.MariaDb => [target, Target.MariaDb1011],
        Target.MariaDbText => [target, Target.MariaDb1011Text],
        _ => [target],
    };

    public static Task<SandboxServer> ServerAsync(this Target target) => TestServers.GetAsync(target.Kind());

    /// <summary>Starts a server of the test's own, of the target's kind and with these server options.</summary>
    public static Task<SandboxServer> StartServerAsync(this Target target, params string[] arguments) =>
        target.Kind().StartAsync(new SandboxOptions { Arguments = arguments });

    /// <summary>The URL by which the target talks to a server of the test's own.</summary>
    public static string UrlOf(this Target target, SandboxServer server, string options = "") =>
        target.AddOptions(target == Target.X ? server.XUrl : server.Url, options);

    public static async Task<string> UrlAsync(this Target target, string options = "") => target.UrlOf(await target.ServerAsync(), options);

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

    public static string AddOptions(this Target target, string url, string options) =>
        $"{url}?{(target.IsText() ? "useServerPrepStmts=false&" : "")}{options}";
}
