using Benchmarks;
using Reactive.MySql;
using Reactive.MySql.Sandbox;

const string Usage = "Usage: Benchmarks [URL] [--rounds N] [--only NAME[,NAME]]. "
    + "With no URL, a throwaway MySQL is started. With one, the x suite expects the X Plugin on port 33060.";

if (args is [ReplayRelay.Argument or LatencyRelay.Argument, string relayHost, string relayPort])
    return RelayProcess.Serve(relayHost, int.Parse(relayPort, null), args[0] == ReplayRelay.Argument ? ReplayRelay.Relay : LatencyRelay.Relay);

(string? url, int rounds, string[] only) = (null, 5, []);
for (int i = 0; i < args.Length; i++)
{
    if (args[i] == "--rounds" && i + 1 < args.Length && int.TryParse(args[++i], out rounds) && rounds > 0)
        continue;
    if (args[i] == "--only" && i + 1 < args.Length)
        only = args[++i].Split(',');
    else if (url is null && args[i].Contains("://", StringComparison.Ordinal))
        url = args[i];
    else
        return Fail(Usage);
}

(string Name, Func<Bench, Task> Run)[] suites =
[
    ("scan", ScanSuite.LiveAsync), ("replay", ScanSuite.ReplayedAsync), ("point", PointSuite.OneCallerAsync), ("concurrent", PointSuite.ManyCallersAsync),
    ("web", WebSuite.RunAsync), ("x", XSuite.RunAsync), ("batch", WriteSuite.BatchAsync), ("bulk", WriteSuite.BulkAsync), ("changes", ChangeSuite.RunAsync),
    ("streams", StreamSuite.RunAsync),
    ("watch", WatchSuite.RunAsync), ("maintain", MaintenanceSuite.RunAsync), ("viewers", ViewerSuite.RunAsync), ("scale", ScaleSuite.RunAsync),
];
if (only.Except(suites.Select(suite => suite.Name)).Any())
    return Fail($"--only takes {string.Join(", ", suites.Select(suite => suite.Name))}.");

try
{
    await using SandboxServer? sandbox = url is null
        ? await SandboxServer.StartMySqlAsync(new SandboxOptions { Arguments = ["--innodb-buffer-pool-size=1G", "--innodb-redo-log-capacity=1G"] })
        : null;
    await using Bench bench = await Bench.CreateAsync(MySqlOptions.Parse(sandbox?.Url ?? url!), sandbox?.XPort ?? 33060, rounds);
    foreach ((_, Func<Bench, Task> run) in suites.Where(suite => only.Length == 0 || only.Contains(suite.Name)))
        await run(bench);
    return 0;
}
catch (Exception error) when (error is System.Data.Common.DbException or InvalidDataException or ArgumentException or SandboxException)
{
    return Fail(error.Message);
}

static int Fail(string message)
{
    Console.Error.WriteLine(message);
    return 1;
}
