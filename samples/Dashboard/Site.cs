using System.Net;
using System.Net.NetworkInformation;

namespace Reactive.MySql.Dashboard;

/// <summary>The web server: the page, its events and its controls, for this machine only.</summary>
internal static class Site
{
    private const int UsualPort = 5306;

    public static async Task<WebApplication> StartAsync(Board board, Controls controls, Cluster? cluster)
    {
        bool isTaken = IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners().Any(listener => listener.Port == UsualPort);

        // An empty builder reads no settings, so nothing in the environment can open it to the network.
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, isTaken ? 0 : UsualPort));
        builder.Logging.AddConsole().SetMinimumLevel(LogLevel.Warning);
        builder.Services.AddRoutingCore().AddHostFiltering(filter => filter.AllowedHosts = ["127.0.0.1", "localhost"]);

        WebApplication site = builder.Build();
        site.UseHostFiltering();
        site.Use((context, next) =>
        {
            context.Response.Headers.ContentSecurityPolicy = "default-src 'self'; img-src data:; frame-ancestors 'none'";
            return next(context);
        });

        site.MapGet("/", () => Embedded("index.html", "text/html"));
        site.MapGet("/page.css", () => Embedded("page.css", "text/css"));
        site.MapGet("/page.js", () => Embedded("page.js", "text/javascript"));
        site.MapGet("/events", () => TypedResults.ServerSentEvents(board.ReadAsync(site.Lifetime.ApplicationStopping)));

        // Another site's page cannot send this header.
        RouteGroupBuilder guarded = site.MapGroup("/").AddEndpointFilter(async (context, next) =>
            context.HttpContext.Request.Headers.ContainsKey("X-Dashboard")
                ? await next(context)
                : Results.StatusCode(StatusCodes.Status403Forbidden));
        guarded.MapPost("/kill", () => cluster?.TryKillPrimary() == true ? Results.Accepted() : Results.Conflict());
        guarded.MapPost("/maintain/{on}", (bool on) => controls.Maintain.OnNext(on));
        guarded.MapPost("/viewers/{count}", (int count) => controls.Viewers.OnNext(Math.Clamp(count, 0, Controls.MostViewers)));

        await site.StartAsync();
        return site;
    }

    private static IResult Embedded(string name, string type) =>
        Results.Stream(typeof(Site).Assembly.GetManifestResourceStream(name)!, $"{type}; charset=utf-8");
}
