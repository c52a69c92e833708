using System.Data.Common;
using FluentMigrator;
using FluentMigrator.Runner;
using FluentMigrator.Runner.Processors.MySql;
using Microsoft.Extensions.DependencyInjection;
using Reactive.MySql.Data;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Libraries;

/// <summary>Runs the recipe in docs/libraries.md.</summary>
[TestClass]
public sealed class FluentMigratorTests
{
    [TestMethod, OnTargets]
    public async Task Migrates_up_and_down(Target target)
    {
        await using ScratchDatabase database = await ScratchDatabase.CreateAsync(target);

        // No other driver reads a URL, so this also shows which one does the work.
        string url = database.Url("pooling=false");
        var services = new ServiceCollection();
        services.AddFluentMigratorCore()
            .ConfigureRunner(runner => runner.AddMySql8().WithGlobalConnectionString(url)
                .ScanIn(typeof(AddUsers).Assembly).For.Migrations())
            .AddScoped<MySqlDbFactory, ReactiveMySqlDbFactory>();
        await using ServiceProvider provider = services.BuildServiceProvider();
        using IServiceScope scope = provider.CreateScope();
        IMigrationRunner migrations = scope.ServiceProvider.GetRequiredService<IMigrationRunner>();

        migrations.MigrateUp();

        await database.Client.ExecuteAsync($"INSERT INTO users (name) VALUES ('bo')");
        (await database.ListAsync($"SELECT CONCAT(id, name) FROM users ORDER BY id")).Should().Equal("1it's", "2BO!");
        (await database.ListAsync($"SELECT Description FROM VersionInfo ORDER BY Version")).Should().Equal("AddUsers", "AddTrigger");
        migrations.HasMigrationsToApplyUp().Should().BeFalse();

        migrations.MigrateDown(0);

        (await database.ListAsync($"SHOW TABLES")).Should().Equal("VersionInfo");
        (await database.ListAsync($"SELECT Description FROM VersionInfo")).Should().BeEmpty();
    }

    public sealed class ReactiveMySqlDbFactory(IServiceProvider services) : MySqlDbFactory(services)
    {
        protected override DbProviderFactory CreateFactory() => MySqlFactory.Instance;
    }

    [Migration(1)]
    public sealed class AddUsers : Migration
    {
        public override void Up()
        {
            Create.Table("users").WithColumn("id").AsInt64().PrimaryKey().Identity().WithColumn("name").AsString(20).Indexed();
            Insert.IntoTable("users").Row(new { name = "it's" });
        }

        public override void Down() => Delete.Table("users");
    }

    [Migration(2)]
    public sealed class AddTrigger : Migration
    {
        public override void Up() => Execute.Sql("""
            CREATE TRIGGER shout BEFORE INSERT ON users FOR EACH ROW
            BEGIN
                SET NEW.name = UPPER(NEW.name);
                SET NEW.name = CONCAT(NEW.name, '!');
            END
            """);

        public override void Down() => Execute.Sql("DROP TRIGGER shout");
    }
}
