using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Reliability.Scripts;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Behaviour;

[TestClass]
public sealed class Rule10UntrustedServerTests
{
    public static IEnumerable<object[]> ClassicNames => ClassicScripts.All.Keys.Select(name => new object[] { name });

    public static IEnumerable<object[]> XNames => XScripts.All.Keys.Select(name => new object[] { name });

    [TestMethod, DynamicData(nameof(ClassicNames))]
    public async Task A_classic_client_refuses(string script) => await ClassicScripts.All[script](await RealAsync(Target.Binary)).WaitAsync(Eventually.Patience);

    [TestMethod, DynamicData(nameof(XNames))]
    public async Task An_X_client_refuses(string script) => await XScripts.All[script](await RealAsync(Target.X)).WaitAsync(Eventually.Patience);

    [TestMethod]
    [OnTargets(Target.Binary, Target.X)]
    public async Task Every_refusal_fits_a_128_MiB_heap(Target target)
    {
        RealServer real = await RealAsync(target);

        string played = await ChildProcess.RunAsync(
            PlayAllAsync, ("DOTNET_GCHeapHardLimit", "0x8000000"), ("TARGET", $"{target}"), ("REAL_PORT", $"{real.Port}"), ("CA_FILE", real.CaFile));

        played.Split(Environment.NewLine).Should().Equal(ScriptsOf(target).Keys);
    }

    private static Dictionary<string, Func<RealServer, Task>> ScriptsOf(Target target) =>
        (target == Target.X ? XScripts.All : ClassicScripts.All)
            .Where(script => target.Has(Feature.Zstd) || !script.Key.Contains("zstd"))
            .ToDictionary();

    private static async Task PlayAllAsync()
    {
        var real = new RealServer(int.Parse(Environment.GetEnvironmentVariable("REAL_PORT"), null), Environment.GetEnvironmentVariable("CA_FILE"));
        foreach ((string name, Func<RealServer, Task> script) in ScriptsOf(Enum.Parse<Target>(Environment.GetEnvironmentVariable("TARGET"))))
        {
            Console.WriteLine(name);
            await script(real);
        }
    }

    private static async Task<RealServer> RealAsync(Target target)
    {
        // X allows a login without TLS only after one with it.
        await using MySqlClient db = await target.ClientAsync();
        await db.PingAsync();
        SandboxServer server = await target.ServerAsync();
        return new RealServer(target == Target.X ? server.XPort : server.Port, server.CaFile);
    }
}
