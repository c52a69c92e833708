using System.Data.Common;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Logging;
using Reactive.MySql.Data;
using Reactive.MySql.Hosting;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Data;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Hosting;

[TestClass]
public sealed class HostingTests
{
    [TestMethod, OnTargets]
    public async Task Both_apis_share_one_pool_that_ends_with_the_container(Target target)
    {
        ServiceProvider services = new ServiceCollection().AddLogging()
            .AddMySqlClient(await target.UrlAsync(), (_, options) => options with { MaxPoolSize = 1 })
            .BuildServiceProvider(validateScopes: true);
        MySqlClient client = services.GetRequiredService<MySqlClient>();
        long id = await services.GetRequiredService<IMySqlExecutor>().ScalarAsync<long>($"SELECT CONNECTION_ID()");

        await using (AsyncServiceScope scope = services.CreateAsyncScope())
        {
            DbConnection db = scope.ServiceProvider.GetRequiredService<DbConnection>();
            await db.OpenAsync();
            db.Scalar("DO 1; SELECT CAST(CONNECTION_ID() AS SIGNED)").Should().Be(id);
        }

        services.GetRequiredService<DbDataSource>().Should().BeSameAs(services.GetRequiredService<MySqlDataSource>());
        services.GetRequiredService<MySqlReadOnlyClient>().Should().BeSameAs(client.ReadOnly);
        client.Options.LoggerFactory.Should().BeSameAs(services.GetRequiredService<ILoggerFactory>());
        client.Options.AllowMultiQueries.Should().BeFalse();
        await client.PingAsync();
        await services.DisposeAsync();
        await client.Awaiting(closed => closed.PingAsync()).Should().ThrowAsync<ObjectDisposedException>();
    }

    [TestMethod]
    public async Task Keys_keep_clients_apart()
    {
        string mariaDb = await Target.MariaDb.UrlAsync();
        using ServiceProvider services = new ServiceCollection()
            .AddKeyedMySqlClient("a", await Target.Binary.UrlAsync())
            .AddKeyedMySqlClient("b", _ => MySqlOptions.Parse(mariaDb))
            .BuildServiceProvider();

        (await services.GetRequiredKeyedService<MySqlClient>("a").ScalarAsync<string>($"SELECT VERSION()")).Should().NotContain("MariaDB");
        services.GetRequiredKeyedService<DbDataSource>(
            "b").CreateCommand("SELECT VERSION()").ExecuteScalar().ToString().Should().Contain("MariaDB");
        services.GetService<MySqlClient>().Should().BeNull();
    }

    [TestMethod, TestCategory("Unit")]
    public void A_bad_string_fails_at_registration() =>
        new ServiceCollection().Invoking(
            services => services.AddMySqlClient("Server=h;Pooling=perhaps")).Should().Throw<ArgumentException>();

    [TestMethod]
    public async Task The_health_check_follows_the_server()
    {
        SandboxServer server = await TestServers.MySqlAsync();
        await using FaultProxy proxy = await Target.Binary.ProxyAsync();
        IServiceCollection registrations = new ServiceCollection().AddLogging().AddMySqlClient($"{proxy.Url}?connectTimeout=2s");
        registrations.AddHealthChecks().AddCheck<MySqlHealthCheck>("mysql");
        await using ServiceProvider services = registrations.BuildServiceProvider();
        HealthCheckService health = services.GetRequiredService<HealthCheckService>();
        await Eventually.TrueAsync(async () => (await health.CheckHealthAsync()).Status == HealthStatus.Healthy);

        proxy.RefuseNewLinks();
        proxy.CutAll();

        HealthReportEntry entry = (await health.CheckHealthAsync()).Entries["mysql"];
        entry.Status.Should().Be(HealthStatus.Unhealthy);
        entry.Exception.Should().BeAssignableTo<MySqlException>();
        await using var failedOver = MySqlClient.Create(
            $"mysql://127.0.0.1:{proxy.Port},127.0.0.1:{server.Port}/test?user=test&password=test");
        (await new MySqlHealthCheck(failedOver).CheckHealthAsync(new())).Status.Should().Be(HealthStatus.Degraded);
    }
}
