using System.Data.Common;
using System.Threading.Channels;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Migrations;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.Extensions.DependencyInjection;
using Reactive.MySql.Data;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Data;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Libraries;

/// <summary>Runs the recipes in docs/libraries.md, on Microting's provider.</summary>
[TestClass]
public sealed class EntityFrameworkTests
{
    private const string Keys = "Compatibility=MySqlConnector&allowUserVariables=true";

    [TestMethod]
    public async Task A_transaction_that_loses_its_connection_between_two_saves_applies_nothing()
    {
        await using var database = await ScratchDatabase.CreateAsync(Target.Binary);
        await database.Client.ExecuteAsync($"CREATE TABLE Customers (Id INT AUTO_INCREMENT PRIMARY KEY, Name TEXT)");
        await using var db = MySqlClient.Create(database.Url("Compatibility=MySqlConnector&allowUserVariables=true"));
        await using var source = new MySqlDataSource(db);
        await using var shop = new ShopContext(
            new DbContextOptionsBuilder<ShopContext>().UseMySql(source, ServerVersion.Parse("8.4.0-mysql")).Options);
        await using IDbContextTransaction transaction = await shop.Database.BeginTransactionAsync();
        shop.Add(new Customer { Name = "debit" });
        await shop.SaveChangesAsync();
        var connection = (MySqlConnection)shop.Database.GetDbConnection();
        await database.Client.ExecuteAsync(Sql.Raw($"KILL {connection.ServerThread}"));
        await Eventually.TrueAsync(() => !connection.Session.Core.IsOpen);

        shop.Add(new Customer { Name = "credit" });
        await Assert.ThrowsAsync<Exception>(() => shop.SaveChangesAsync());

        (await database.ListAsync($"SELECT Name FROM Customers")).Should().BeEmpty();
    }

    [TestMethod, OnTargets(Target.Binary, Target.Text, Target.MariaDb)]
    public async Task Queries_and_saves_give_what_they_give_on_MySqlConnector(Target target)
    {
        await using ScratchDatabase ours = await ScratchDatabase.CreateAsync(target), theirs = await ScratchDatabase.CreateAsync(target);

        // Neither MySqlConnector nor the provider knows the key serverTimezone.
        await using App app = await App.StartAsync(ours.Url($"{Keys}&serverTimezone=UTC"));
        await using var peer = new ShopContext(NewOptions().UseMySql(theirs.PeerConnectionString, app.Version).Options);
        await peer.Database.EnsureCreatedAsync();

        List<object> expected = await UseShopAsync(peer), actual = await UseShopAsync(app.Shop);

        actual.Should().BeEquivalentTo(expected, options => options.WithStrictOrdering().RespectingRuntimeTypes());
        Sql stored = $"SELECT CONCAT_WS(' ', Id, CustomerId, Total, Paid, Status, Code, Day, Slot, Placed) FROM Orders ORDER BY Id";
        (await ours.ListAsync(stored)).Should().Equal(await theirs.ListAsync(stored)).And.Equal(
            "1 1 21.00 1 1 00000001-aaaa-bbbb-cccc-0123456789ab 2024-02-01 09:30:01.500000 2024-02-29 10:00:01.000000",
            "3 1 30.50 1 1 00000003-aaaa-bbbb-cccc-0123456789ab 2024-02-03 09:30:03.500000 2024-02-29 10:00:03.000000");
        app.Commands.Drivers.Should().Equal(typeof(MySqlCommand));
        peer.Database.GetDbConnection().Should().BeOfType<MySqlConnector.MySqlConnection>();
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task Migrations_and_checks_work_through_the_connection_interceptor(Target target)
    {
        await using ScratchDatabase database = await ScratchDatabase.CreateAsync(target);
        ServerVersion version = await VersionOfAsync(database.Client);
        var commands = new CommandCounter();
        var services = new ServiceCollection();
        services.AddMySqlClient(database.Url(Keys));
        services.AddSingleton(provider => new MySqlDataSource(provider.GetRequiredService<MySqlClient>()));
        services.AddDbContext<ShopContext>((provider, options) =>
        {
            var source = provider.GetRequiredService<MySqlDataSource>();
            options.UseMySql(source.ConnectionString, version, UseRetries).AddInterceptors(new ReactiveConnections(source));
            options.AddInterceptors(commands).ConfigureWarnings(AllowManySetUps);
        });
        await using ServiceProvider root = services.BuildServiceProvider();
        await using AsyncServiceScope scope = root.CreateAsyncScope();
        ShopContext shop = scope.ServiceProvider.GetRequiredService<ShopContext>();

        (await shop.Database.CanConnectAsync()).Should().BeTrue();
        await shop.Database.MigrateAsync();
        shop.Add(new Customer { Name = "Ada" });
        await shop.SaveChangesAsync();
        (await database.ListAsync($"SELECT CONCAT(Id, Name) FROM Customers")).Should().Equal("1Ada");
        (await shop.Database.GetAppliedMigrationsAsync()).Should().Equal(AddCustomers.Id);
        commands.Count("CREATE PROCEDURE").Should().BePositive();

        await shop.Database.MigrateAsync(Migration.InitialDatabase);
        (await database.ListAsync($"SHOW TABLES")).Should().Equal("__EFMigrationsHistory");

        await database.Client.ExecuteAsync($"DROP TABLE __EFMigrationsHistory");
        (await shop.Database.EnsureCreatedAsync(), await shop.Database.EnsureCreatedAsync()).Should().Be((true, false));
        (await database.ListAsync($"SHOW TABLES")).Should().BeEquivalentTo("Customers", "Orders");
        commands.Drivers.Should().Equal(typeof(MySqlCommand));
    }

    [TestMethod]
    public async Task Migrations_and_checks_fail_without_the_connection_interceptor()
    {
        await using ScratchDatabase database = await ScratchDatabase.CreateAsync(Target.Binary);
        await using App app = await App.StartAsync(database.Url(Keys));

        (await app.Shop.Database.CanConnectAsync()).Should().BeFalse();
        await app.Shop.Awaiting(shop => shop.Database.MigrateAsync()).Should().ThrowAsync<InvalidCastException>();
        await app.Shop.Awaiting(shop => shop.Database.EnsureCreatedAsync()).Should().ThrowAsync<InvalidCastException>();
    }

    [TestMethod]
    public async Task The_connection_interceptor_refuses_another_database_and_does_not_write_to_its_own()
    {
        await using ScratchDatabase database = await ScratchDatabase.CreateAsync(Target.Binary);
        await using var db = MySqlClient.Create(database.Url(Keys));
        await using var source = new MySqlDataSource(db);
        await using var shop = new ShopContext(NewOptions()
            .UseMySql(source.ConnectionString, ServerVersion.Parse("8.4.0-mysql"))
            .AddInterceptors(new ReactiveConnections(source)).Options);

        shop.Database.SetConnectionString($"{source.ConnectionString};Database=other");

        await shop.Awaiting(s => s.Customers.CountAsync()).Should().ThrowAsync<InvalidOperationException>().WithMessage("*one database*");
    }

    [TestMethod]
    public async Task A_missing_database_is_reported_and_not_created()
    {
        SandboxServer server = await TestServers.MySqlAsync();
        await using var db = MySqlClient.Create($"{server.Url}_{Scratch.Name()}?{Keys}");
        await using var source = new MySqlDataSource(db);
        await using var shop = new ShopContext(NewOptions()
            .UseMySql(source.ConnectionString, ServerVersion.Parse("8.4.0-mysql"))
            .AddInterceptors(new ReactiveConnections(source)).Options);

        (await shop.Database.CanConnectAsync()).Should().BeFalse();
        (await shop.Awaiting(s => s.Database.MigrateAsync()).Should().ThrowAsync<MySqlException>()).Which.Number.Should().Be(1049);
    }

    [TestMethod]
    public async Task A_save_is_tried_again_after_a_lock_wait_timeout()
    {
        await using ScratchDatabase database = await ScratchDatabase.CreateAsync(Target.Binary);
        await using App app = await App.StartAsync(database.Url($"{Keys}&sessionVariables=innodb_lock_wait_timeout=1"), UseRetries);
        await database.Client.ExecuteAsync($"INSERT INTO Customers VALUES (1, 'Ada')");
        Customer ada = await app.Shop.Customers.SingleAsync();
        await using var rivals = new MySqlDataSource(database.Client);
        await using MySqlConnection rival = await rivals.OpenConnectionAsync();
        await using MySqlTransaction holding = await rival.BeginTransactionAsync();
        rival.Run("UPDATE Customers SET Name = 'locked'");
        app.Commands.OnFailure = holding.Rollback;

        ada.Name = "Ada L.";
        await app.Shop.SaveChangesAsync();

        app.Commands.Failures.Should().Equal(1205);
        app.Commands.Count("UPDATE `Customers`").Should().Be(2);
        (await database.ListAsync($"SELECT Name FROM Customers")).Should().Equal("Ada L.");
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task A_transaction_is_tried_again_after_a_deadlock(Target target)
    {
        await using ScratchDatabase database = await ScratchDatabase.CreateAsync(target);
        await using App app = await App.StartAsync(database.Url(Keys), UseRetries);

        await LoseOneDeadlockAsync(app.Shop, database.Client);

        app.Commands.Failures.Should().Equal(1213);
        app.Commands.Count("UPDATE `Customers`").Should().Be(4);
        (await database.ListAsync($"SELECT Name FROM Customers WHERE Id < 3 ORDER BY Id")).Should().Equal("a rival ef", "b rival ef");
    }

    [TestMethod]
    public async Task The_providers_own_retries_do_not_know_our_exceptions()
    {
        await using ScratchDatabase database = await ScratchDatabase.CreateAsync(Target.Binary);
        await using App app = await App.StartAsync(database.Url(Keys), mysql => mysql.EnableRetryOnFailure());

        await FluentActions.Awaiting(() => LoseOneDeadlockAsync(app.Shop, database.Client)).Should().ThrowAsync<MySqlDeadlockException>();

        app.Commands.Count("UPDATE `Customers`").Should().Be(2);
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task A_write_whose_answer_is_lost_is_not_repeated(Target target)
    {
        await using ScratchDatabase database = await ScratchDatabase.CreateAsync(target);
        await using FaultProxy proxy = await target.ProxyAsync();
        await using App app = await App.StartAsync(database.UrlThrough(proxy, Keys), UseRetries);
        await database.Client.ExecuteAsync($"INSERT INTO Customers VALUES (1, 'a')");
        await app.Shop.Database.OpenConnectionAsync();

        // After a first run the statement is prepared, so the next bytes from the server are the answer to the write itself.
        await AppendAsync(app.Shop, 1);
        proxy.CutAfter(FaultDirection.ToClient, 0);

        await app.Shop.Awaiting(shop => AppendAsync(shop, 1)).Should().ThrowAsync<MySqlOutcomeUnknownException>();
        app.Commands.Count("UPDATE `Customers`").Should().Be(2);
        (await database.ListAsync($"SELECT Name FROM Customers")).Should().Equal("a ef ef");
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task A_save_whose_commit_gets_no_answer_is_not_repeated(Target target)
    {
        await using ScratchDatabase database = await ScratchDatabase.CreateAsync(target);
        await using FaultProxy proxy = await target.ProxyAsync();
        await using App app = await App.StartAsync(database.UrlThrough(proxy, Keys), UseRetries, new CommitCutter(proxy));
        app.Shop.Add(new Customer { Name = "Ada", Orders = { MakeOrder(1) } });

        await app.Shop.Awaiting(shop => shop.SaveChangesAsync()).Should().ThrowAsync<MySqlOutcomeUnknownException>();

        app.Commands.Count("INSERT INTO `Customers`").Should().Be(1);
        (await database.ListAsync($"SELECT Name FROM Customers")).Should().Equal("Ada");
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task A_query_with_a_parameter_is_kept_live(Target target)
    {
        // A watch reads the whole server's log, so it keeps off the shared servers.
        await using SandboxServer server = await target.StartServerAsync();
        await using App app = await App.StartAsync(target.UrlOf(server, Keys));
        (ShopContext shop, MySqlClient db) = (app.Shop, app.Client);
        var ada = new Customer { Name = "Ada", Orders = { MakeOrder(1), MakeOrder(2) } };
        shop.Add(ada);
        await shop.SaveChangesAsync();
        var results = Channel.CreateUnbounded<IReadOnlyList<BigOrder>>();
        Task<IReadOnlyList<BigOrder>> NextAsync() => results.Reader.ReadAsync().AsTask().WaitAsync(Eventually.Patience);

        decimal least = 20;
        IQueryable<BigOrder> query = shop.Orders.Where(o => o.Total >= least).OrderBy(o => o.Id).Select(o => new BigOrder(o.Id, o.Total));
        using DbCommand command = query.CreateDbCommand();
        using IDisposable subscription = db.Watch<BigOrder>(command)
            .Subscribe(orders => results.Writer.TryWrite(orders), error => results.Writer.TryComplete(error));

        command.Parameters.Count.Should().Be(1);
        (await NextAsync()).Should().Equal(new BigOrder(2, 20.5m));
        ada.Orders.Add(MakeOrder(3));
        await shop.SaveChangesAsync();
        (await NextAsync()).Should().Equal(new BigOrder(2, 20.5m), new BigOrder(3, 30.5m));
        ada.Orders[1].Total = 19;
        await shop.SaveChangesAsync();
        (await NextAsync()).Should().Equal(new BigOrder(3, 30.5m));
        app.Commands.Drivers.Should().Equal(typeof(MySqlCommand));
    }

    /// <summary>Uses an empty shop in many ways, and returns all that it saw.</summary>
    private static async Task<List<object>> UseShopAsync(ShopContext shop)
    {
        List<object> seen = [];
        var ada = new Customer { Name = "Ada's \\ 😀", Orders = { MakeOrder(1), MakeOrder(2), MakeOrder(3) } };
        shop.AddRange(ada, new Customer { Name = null });
        seen.Add(await shop.SaveChangesAsync());
        seen.Add(ada.Orders.Select(order => (order.Id, order.CustomerId)).ToList());
        shop.ChangeTracker.Clear();

        seen.Add(await shop.Customers.AsNoTracking()
            .Include(c => c.Orders.OrderBy(o => o.Id)).OrderBy(c => c.Id).AsSplitQuery().ToListAsync());
        seen.Add(shop.Orders.GroupBy(o => o.Paid).OrderBy(g => g.Key)
            .Select(g => new { g.Key, Count = g.Count(), Sum = g.Sum(o => o.Total), Last = g.Max(o => o.Day) }).ToList());
        seen.Add(await shop.Orders.OrderBy(o => o.Id).Skip(1).Take(1)
            .Select(o => new { o.Placed.Year, Large = o.Total > 15 }).ToListAsync());
        string start = "Ada's \\";
        seen.Add(await shop.Customers.Where(c => c.Name.StartsWith(start) && c.Orders.Any(o => o.Paid)).Select(c => c.Id).SingleAsync());

        // Each type as a parameter must find the one row that holds it.
        Order second = MakeOrder(2);
        Guid[] codes = [second.Code, Guid.Empty];
        seen.Add(await shop.Orders.AsNoTracking().SingleAsync(o => codes.Contains(o.Code) && o.Status == second.Status));
        seen.Add(await shop.Orders.AsNoTracking()
            .SingleAsync(o => o.Day == second.Day && o.Slot == second.Slot && o.Placed == second.Placed));

        await using (IDbContextTransaction undone = await shop.Database.BeginTransactionAsync())
        {
            seen.Add(await shop.Orders.ExecuteDeleteAsync());
            await undone.RollbackAsync();
        }

        await using (IDbContextTransaction kept = await shop.Database.BeginTransactionAsync())
        {
            seen.Add(await shop.Orders.Where(o => o.Id == 1).ExecuteUpdateAsync(set => set.SetProperty(o => o.Total, o => o.Total * 2)));
            shop.Remove(await shop.Orders.FindAsync(2));
            seen.Add(await shop.SaveChangesAsync());
            await kept.CommitAsync();
        }

        // EF takes a count of 0 for a conflict, so a row that is found must count even if nothing in it changes.
        shop.Update(new Customer { Id = 2, Name = null });
        seen.Add(await shop.SaveChangesAsync());
        shop.Update(new Customer { Id = 99 });
        await shop.Awaiting(s => s.SaveChangesAsync()).Should().ThrowAsync<DbUpdateConcurrencyException>();
        return seen;
    }

    /// <summary>Changes two rows in a transaction, whose first try meets a rival that changes them in the other order.</summary>
    private static async Task LoseOneDeadlockAsync(ShopContext shop, MySqlClient db)
    {
        await db.ExecuteAsync($"INSERT INTO Customers VALUES (1, 'a'), (2, 'b')");
        await using var rivals = new MySqlDataSource(db);
        await using MySqlConnection rival = await rivals.OpenConnectionAsync();
        await using MySqlTransaction rivalWork = await rival.BeginTransactionAsync();

        // The server rolls back the transaction that has written less, whichever of the two closes the circle.
        rival.Run($"INSERT INTO Customers SELECT n + 10, 'ballast' FROM {Scratch.Numbers(2)}");
        rival.Run("UPDATE Customers SET Name = CONCAT(Name, ' rival') WHERE Id = 2");
        async Task FinishRivalAsync()
        {
            await rival.Command("UPDATE Customers SET Name = CONCAT(Name, ' rival') WHERE Id = 1").ExecuteNonQueryAsync();
            await rivalWork.CommitAsync();
        }

        Task rivalFinished = null;
        try
        {
            await shop.Database.CreateExecutionStrategy().ExecuteAsync(async () =>
            {
                // A second try waits for the rival, so that there is exactly one deadlock.
                await (rivalFinished ?? Task.CompletedTask);
                await using IDbContextTransaction transaction = await shop.Database.BeginTransactionAsync();
                await AppendAsync(shop, 1);
                rivalFinished ??= FinishRivalAsync();
                await AppendAsync(shop, 2);
                await transaction.CommitAsync();
            });
        }
        finally
        {
            await (rivalFinished ?? Task.CompletedTask);
        }
    }

    /// <summary>A write that shows how often it was applied.</summary>
    private static Task<int> AppendAsync(ShopContext shop, int id) =>
        shop.Customers.Where(c => c.Id == id).ExecuteUpdateAsync(set => set.SetProperty(c => c.Name, c => c.Name + " ef"));

    private static void UseRetries(MySqlDbContextOptionsBuilder mysql) =>
        mysql.ExecutionStrategy(dependencies => new ReactiveRetries(dependencies));

    private static DbContextOptionsBuilder<ShopContext> NewOptions() =>
        new DbContextOptionsBuilder<ShopContext>().ConfigureWarnings(AllowManySetUps);

    /// <summary>EF throws when a process has more than twenty different set-ups, and each test here has its own.</summary>
    private static void AllowManySetUps(WarningsConfigurationBuilder warnings) =>
        warnings.Ignore(CoreEventId.ManyServiceProvidersCreatedWarning);

    private static async Task<ServerVersion> VersionOfAsync(MySqlClient db)
    {
        await using var source = new MySqlDataSource(db);
        await using MySqlConnection connection = await source.OpenConnectionAsync();
        return ServerVersion.Parse(connection.ServerVersion);
    }

    private static Order MakeOrder(int n) => new()
    {
        Total = (10 * n) + 0.5m,
        Paid = n % 2 == 1,
        Status = (OrderStatus)(n % 2),
        Code = new Guid($"0000000{n}-aaaa-bbbb-cccc-0123456789ab"),
        Day = new DateOnly(2024, 2, n),
        Slot = new TimeOnly(9, 30, n, 500),
        Placed = new DateTimeOffset(2024, 2, 29, 12, 0, n, TimeSpan.FromHours(2)),
    };

    /// <summary>The interceptor that docs/libraries.md gives.</summary>
    private sealed class ReactiveConnections(MySqlDataSource source) : DbConnectionInterceptor
    {
        public override InterceptionResult<DbConnection> ConnectionCreating(
            ConnectionCreatingEventData eventData, InterceptionResult<DbConnection> result)
        {
            // The provider leaves the database out when it checks whether that exists.
            MySqlConnectionStringBuilder wanted = new(eventData.ConnectionString), own = new(source.ConnectionString);
            return (wanted.Server, wanted.Port) == (own.Server, own.Port) && (wanted.Database == "" || wanted.Database == own.Database)
                ? InterceptionResult<DbConnection>.SuppressWithResult(source.CreateConnection())
                : throw new InvalidOperationException("This context has one database. Make a client and a context for each other one.");
        }
    }

    /// <summary>The strategy that docs/libraries.md gives.</summary>
    private sealed class ReactiveRetries(ExecutionStrategyDependencies dependencies)
        : ExecutionStrategy(dependencies, maxRetryCount: 5, maxRetryDelay: TimeSpan.FromSeconds(5))
    {
        protected override bool ShouldRetryOn(Exception exception) => exception is MySqlException { IsTransient: true };
    }

    /// <summary>An application that is set up as docs/libraries.md says, with the shop's tables.</summary>
    private sealed record App(ServiceProvider Root, AsyncServiceScope Scope, ServerVersion Version, CommandCounter Commands)
        : IAsyncDisposable
    {
        public ShopContext Shop => Scope.ServiceProvider.GetRequiredService<ShopContext>();

        public MySqlClient Client => Root.GetRequiredService<MySqlClient>();

        public static async Task<App> StartAsync(
            string url, Action<MySqlDbContextOptionsBuilder> mysql = null, params IInterceptor[] others)
        {
            await using var db = MySqlClient.Create(url);
            ServerVersion version = await VersionOfAsync(db);
            var commands = new CommandCounter();
            var services = new ServiceCollection();
            services.AddMySqlClient(url);
            services.AddSingleton(provider => new MySqlDataSource(provider.GetRequiredService<MySqlClient>()));
            services.AddDbContext<ShopContext>((provider, options) => options
                .UseMySql(provider.GetRequiredService<MySqlDataSource>(), version, mysql)
                .AddInterceptors([commands, .. others])
                .ConfigureWarnings(AllowManySetUps));

            ServiceProvider root = services.BuildServiceProvider();
            var app = new App(root, root.CreateAsyncScope(), version, commands);
            await using var source = new MySqlDataSource(db);
            await using MySqlConnection connection = await source.OpenConnectionAsync();
            connection.Run(app.Shop.Database.GenerateCreateScript());
            return app;
        }

        public async ValueTask DisposeAsync()
        {
            await Scope.DisposeAsync();
            await Root.DisposeAsync();
        }
    }

    /// <summary>Sees every command that EF makes, and so which driver runs it and how often it is tried.</summary>
    private sealed class CommandCounter : DbCommandInterceptor
    {
        private readonly List<string> _texts = [];

        public HashSet<Type> Drivers { get; } = [];

        public List<int> Failures { get; } = [];

        public Action OnFailure { get; set; }

        public int Count(string part) => _texts.Count(text => text.Contains(part, StringComparison.Ordinal));

        public override DbCommand CommandInitialized(CommandEndEventData eventData, DbCommand result)
        {
            Drivers.Add(result.GetType());
            _texts.Add(result.CommandText);
            return result;
        }

        public override Task CommandFailedAsync(DbCommand command, CommandErrorEventData eventData, CancellationToken cancellationToken)
        {
            Failures.Add(((MySqlException)eventData.Exception).Number);
            OnFailure?.Invoke();
            return Task.CompletedTask;
        }
    }

    /// <summary>Lets a commit reach the server, and cuts off the answer.</summary>
    private sealed class CommitCutter(FaultProxy proxy) : DbTransactionInterceptor
    {
        public override ValueTask<InterceptionResult> TransactionCommittingAsync(
            DbTransaction transaction, TransactionEventData eventData, InterceptionResult result, CancellationToken cancellationToken)
        {
            // A round trip makes sure that no earlier answer is still on its way.
            transaction.Connection.Run("DO 1");
            proxy.CutAfter(FaultDirection.ToClient, 0);
            return ValueTask.FromResult(result);
        }
    }

    internal sealed class ShopContext(DbContextOptions<ShopContext> options) : DbContext(options)
    {
        public DbSet<Customer> Customers => Set<Customer>();

        public DbSet<Order> Orders => Set<Order>();

        protected override void OnModelCreating(ModelBuilder modelBuilder)
        {
            // EF's default is a cascade, which on a shared server would change what other tests' pools do.
            modelBuilder.Entity<Customer>().HasMany(customer => customer.Orders).WithOne().OnDelete(DeleteBehavior.Restrict);
            modelBuilder.Entity<Order>().Property(order => order.Total).HasPrecision(9, 2);
        }
    }

    [DbContext(typeof(ShopContext)), Migration(Id)]
    internal sealed class AddCustomers : Migration
    {
        public const string Id = "20240229000000_AddCustomers";

        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.CreateTable(
                "Customers", table => new { Id = table.Column<int>(), Name = table.Column<string>(nullable: true) });

            // For a key that is added later, the provider creates and calls stored procedures that use variables.
            migrationBuilder.AddPrimaryKey("PK_Customers", "Customers", "Id");
            migrationBuilder.DropPrimaryKey("PK_Customers", "Customers");
            migrationBuilder.Sql("ALTER TABLE Customers MODIFY Id INT AUTO_INCREMENT PRIMARY KEY");
        }

        protected override void Down(MigrationBuilder migrationBuilder) => migrationBuilder.DropTable("Customers");
    }

    internal enum OrderStatus
    {
        Open,
        Sent,
    }

    internal sealed class Customer
    {
        public int Id { get; set; }

        public string? Name { get; set; }

        public List<Order> Orders { get; } = [];
    }

    internal sealed class Order
    {
        public int Id { get; set; }

        public int CustomerId { get; set; }

        public decimal Total { get; set; }

        public bool Paid { get; set; }

        public OrderStatus Status { get; set; }

        public Guid Code { get; set; }

        public DateOnly Day { get; set; }

        public TimeOnly Slot { get; set; }

        public DateTimeOffset Placed { get; set; }
    }

    private sealed record BigOrder(int Id, decimal Total);
}
