using Microsoft.EntityFrameworkCore;

namespace DocsCheck;

/// <summary>What the examples take for granted, under the names that they use.</summary>
internal abstract class Surroundings
{
    protected MySqlClient db { get; } = default!;
    protected MySqlSession session { get; } = default!;
    protected MySqlSession first { get; } = default!;
    protected MySqlSession second { get; } = default!;
    protected MySqlConnection connection { get; } = default!;
    protected DocumentCollection people { get; } = default!;
    protected SandboxServer server { get; } = default!;
    protected Row row { get; } = default!;
    protected Sql sql { get; } = default!;
    protected CancellationToken cancellationToken { get; } = default!;
    protected string url { get; } = default!;
    protected string reportsUrl { get; } = default!;
    protected int month { get; } = default!;
    protected int item { get; } = default!;
    protected int from { get; } = default!;
    protected int to { get; } = default!;
    protected decimal amount { get; } = default!;
    protected decimal credit { get; } = default!;
    protected Stream stream { get; } = default!;
    protected IProgress<long> progress { get; } = default!;
    protected Users users { get; } = default!;
    protected Dictionary<long, Order> cache { get; } = default!;
    protected IDurableCopy copy { get; } = default!;
    protected WebApplicationBuilder builder { get; } = default!;
    protected WebApplication app { get; } = default!;
    protected IServiceCollection services { get; } = default!;
    protected DbCommand command { get; } = default!;
    protected ShopContext shop { get; } = default!;
    protected ServerVersion version { get; } = default!;
    protected IOutside efQuery { get; } = default!;
    protected IOutside tunnel { get; } = default!;
    protected IOutside tokens { get; } = default!;
    protected IOutside decisions { get; } = default!;

    protected static Task SendAsync(object value) => Task.FromResult(value);

    protected static void Render(params object?[] values) => Console.WriteLine(string.Join(", ", values));

    protected static void Report(Exception error) => Console.WriteLine(error);
}

internal sealed record User(long Id, string Name);

internal sealed record Order(long Id);

internal sealed record Line(long Id);

internal sealed record Item(string Name, int Stock);

internal sealed record Total(string City, decimal Amount);

internal sealed record ShopOrder(int Id, decimal Total);

internal sealed class ShopContext(DbContextOptions<ShopContext> options) : DbContext(options)
{
    public DbSet<ShopOrder> Orders => Set<ShopOrder>();
}

/// <summary>Stands for one of the application's FluentMigrator migrations.</summary>
internal sealed class AddUsers;

/// <summary>One example takes the users as a list and another as a stream.</summary>
internal abstract class Users : IAsyncEnumerable<User>
{
    public abstract IEnumerable<T> Select<T>(Func<User, T> map);

    public abstract IAsyncEnumerator<User> GetAsyncEnumerator(CancellationToken cancellationToken = default);
}

internal abstract class Vault
{
    public abstract ValueTask<string> GetPasswordAsync(CancellationToken cancellationToken);
}

/// <summary>Where the application keeps a table's rows and their checkpoint.</summary>
internal interface IDurableCopy
{
    Task<string?> LoadCheckpointAsync();

    Task ApplyAsync(RowChange change);

    Task CommitAsync(string checkpoint);

    Task DeleteRowsAndCheckpointAsync();
}

/// <summary>The application's own services.</summary>
internal interface IOutside
{
    Task<Stream> OpenAsync(string host, int port, CancellationToken cancellationToken);

    Task<string> GetAsync(string host, CancellationToken cancellationToken);

    DbCommand CreateDbCommand();

    Task RecordCommitAsync(string id);

    Task<bool> WasCommittedAsync(Xid xid);
}
