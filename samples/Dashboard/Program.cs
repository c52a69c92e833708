using Reactive.MySql;
using Reactive.MySql.Dashboard;
using Reactive.MySql.Dashboard.Check;
using Reactive.MySql.Sandbox;

const string Usage = """
    Usage: dotnet run --project samples/Dashboard -c Release [-- URL | -- --check [SCREENSHOT.png]]
      (nothing)  starts three throwaway MySQL servers as a group, and serves the dashboard on loopback
      URL        uses your server instead, where it creates dashboard_products, and dashboard_orders with a million rows
      --check    drives the page in headless Chromium, through two failovers, and exits
    """;

bool isCheck = args is ["--check"] or ["--check", _];
if (!isCheck && args is [_, _, ..] or [['-', ..]])
{
    Console.Error.WriteLine(Usage);
    return args is ["--help" or "-h"] ? 0 : 2;
}

try
{
    string? browser = isCheck ? Chromium.Find() : null;
    await using Cluster? cluster = isCheck || args is [] ? await Cluster.StartAsync() : null;
    await using var db = MySqlClient.Create(cluster?.Url ?? args[0]);
    var shop = new Shop(db);
    await shop.OpenAsync();

    var board = new Board();
    var controls = new Controls();
    using IDisposable panels = Panels.Connect(db, cluster, controls, board);
    await using WebApplication site = await Site.StartAsync(board, controls, cluster);
    CancellationToken stopping = site.Lifetime.ApplicationStopping;
    Task trading = shop.TradeAsync(stopping);
    Console.WriteLine($"The dashboard is at {site.Urls.First()}. Ctrl+C stops it.");

    Task running = browser is null
        ? Task.Delay(Timeout.Infinite, stopping)
        : PageCheck.RunAsync(browser, site.Urls.First(), db, args.ElementAtOrDefault(1));
    Task first = await Task.WhenAny(running, trading);
    await site.StopAsync();
    if (!first.IsCanceled || isCheck)
        await first;
    return 0;
}
catch (Exception error) when (error is MySqlException or SandboxException or ArgumentException or CheckFailedException)
{
    Console.Error.WriteLine(error.Message);
    return 1;
}
