// With no argument: starts a replication group, kills its primary under a running writer, and prints what the client sees.
// With a URL: prints that client's transitions until Ctrl+C, while you stop and start its servers.
using System.Diagnostics;
using System.Reactive.Linq;
using Reactive.MySql;
using Reactive.MySql.Sandbox;

var clock = new Stopwatch();
using var stop = new CancellationTokenSource();
Console.CancelKeyPress += (_, key) =>
{
    key.Cancel = true;
    stop.Cancel();
};

try
{
    return await (args switch
    {
        [] => KillThePrimaryAsync(),
        [string url] when !url.StartsWith('-') => WatchAsync(url),
        _ => throw new ArgumentException("Usage: Failover [URL]"),
    });
}
catch (OperationCanceledException)
{
    return 0;
}
catch (Exception error) when (error is ArgumentException or MySqlException or SandboxException)
{
    Console.Error.WriteLine(error.Message);
    return 1;
}

async Task<int> KillThePrimaryAsync()
{
    Console.WriteLine("Starting a group of three MySQL servers. This takes about 20 seconds.");
    await using SandboxGroup group = await SandboxGroup.StartAsync(cancellationToken: stop.Token);
    SandboxServer primary = await group.GetPrimaryAsync(stop.Token);

    // One seed is enough: the client finds the other members.
    await using var db = MySqlClient.Create($"{primary.Url}?discoverTopology=true&connectTimeout=60s");
    PrintTransitions(db);
    await db.ExecuteAsync($"CREATE TABLE ledger (id INT AUTO_INCREMENT PRIMARY KEY, n INT)", stop.Token);

    List<int> acknowledged = [], unknown = [];
    Task killing = Task.CompletedTask;
    for (int n = 1; n <= 200; n++)
    {
        if (n == 100)
        {
            Print($"kill -9 {primary}");
            killing = primary.KillAsync();
        }

        try
        {
            await db.ExecuteAsync($"INSERT INTO ledger (n) VALUES ({n})", stop.Token);
            acknowledged.Add(n);
        }
        catch (MySqlOutcomeUnknownException)
        {
            // It may have been stored, so the client does not send it again. Only the application can check.
            Print($"write {n}: outcome unknown");
            unknown.Add(n);
        }
    }

    await killing;
    List<int> stored = await db.Query<int>($"SELECT n FROM ledger ORDER BY n", stop.Token).ToListAsync();
    foreach (MySqlHostState host in db.Hosts)
        Print($"{host.Host} is {host.Health}, {host.Role}");
    bool isExact = stored.Where(n => !unknown.Contains(n)).SequenceEqual(acknowledged);
    string verdict = isExact ? "each stored once" : "but the table differs";
    Print($"{acknowledged.Count} writes acknowledged, {verdict}; {unknown.Count} unknown.");
    return isExact ? 0 : 1;
}

async Task<int> WatchAsync(string url)
{
    await using var db = MySqlClient.Create(url);
    PrintTransitions(db);
    await db.PingAsync(stop.Token);
    while (true)
    {
        // A query now and then keeps a connection open, and lets the client fall back.
        await Task.Delay(TimeSpan.FromSeconds(1), stop.Token);
        await db.PingAsync(stop.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }
}

void PrintTransitions(MySqlClient db)
{
    clock.Start();
    db.StateChanges.Skip(1)
        .Subscribe(change => Print($"{change.Previous} -> {change.Status} {change.Host} {change.Error?.Message}".TrimEnd()));
}

void Print(string line) => Console.WriteLine($"{clock.Elapsed.TotalSeconds,6:0.00} s  {line}");
