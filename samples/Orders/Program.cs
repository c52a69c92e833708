using System.Net;
using Reactive.MySql;
using Reactive.MySql.Orders;
using Reactive.MySql.Sandbox;

if (args is not ([] or ["--check"]))
{
    Console.Error.WriteLine("""
        Usage: dotnet run --project samples/Orders [-- --check]
          (nothing)  starts a throwaway MySQL server, and serves each customer's orders live on loopback
          --check    places orders over HTTP, checks the events that follow, and exits
        """);
    return args is ["--help" or "-h"] ? 0 : 2;
}

try
{
    await using SandboxServer server = await SandboxServer.StartMySqlAsync();

    // An empty builder reads no settings, so nothing in the environment can open it to the network.
    WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new());
    builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0));
    builder.Logging.AddConsole().SetMinimumLevel(LogLevel.Warning);
    builder.Services.AddRoutingCore().AddHostFiltering(filter => filter.AllowedHosts = ["127.0.0.1", "localhost"]);
    builder.Services.AddMySqlClient(server.Url);

    await using WebApplication app = builder.Build();
    var db = app.Services.GetRequiredService<MySqlClient>();
    await Shop.CreateTablesAsync(db);
    app.UseHostFiltering();
    app.MapShop();
    await app.StartAsync();

    Console.WriteLine($"The shop is at {app.Urls.First()}. Ctrl+C stops it.");
    await (args is [] ? app.WaitForShutdownAsync() : EndToEndCheck.RunAsync(new Uri(app.Urls.First()), db));
    return 0;
}
catch (Exception error) when (error is MySqlException or SandboxException or InvalidDataException)
{
    Console.Error.WriteLine(error.Message);
    return 1;
}
