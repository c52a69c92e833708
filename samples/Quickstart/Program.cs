using System.Diagnostics;
using System.Reactive.Linq;
using Reactive.MySql;
using Reactive.MySql.Sandbox;

// With no URL, a throwaway MySQL is started. The sample only reads, so it is safe on a server of your own.
try
{
    await using SandboxServer? sandbox = args.Length == 0 ? await SandboxServer.StartMySqlAsync() : null;
    await using var db = MySqlClient.Create(sandbox?.Url ?? args[0]);
    using IDisposable states = db.StateChanges.Subscribe(change => Console.WriteLine($"[{change.Status}] {change.Host}"));
    await RunAsync(db);
    return 0;
}
catch (Exception error) when (error is MySqlException or ArgumentException or SandboxException)
{
    Console.Error.WriteLine(error.Message);
    return 1;
}

static async Task RunAsync(MySqlClient db)
{
    // A million made-up orders. Each hole is a bound value, and a nested Sql composes.
    const int Side = 1000;
    Sql numbers = $"WITH RECURSIVE n (i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < {Side - 1})";
    Sql orders = $"""
        {numbers}
        SELECT a.i * {Side} + b.i + 1 AS id, ELT(b.i % 4 + 1, 'Lima', 'Oslo', 'Pune', 'Kyiv') AS city, CAST(b.i / 10 AS DECIMAL(6, 2)) AS amount
        FROM n a, n b
        """;

    var clock = Stopwatch.StartNew();
    (long count, decimal total) = (0, 0);
    await foreach (Order order in db.Query<Order>(orders))
        (count, total) = (count + 1, total + order.Amount);
    Console.WriteLine($"await foreach: {count:N0} rows worth {total:N2} in {clock.ElapsedMilliseconds} ms");

    clock.Restart();
    await db.Observe<Order>(orders)
        .GroupBy(order => order.City)
        .SelectMany(city => city.Aggregate((city.Key, Count: 0, Total: 0m), (sum, order) => (sum.Key, sum.Count + 1, sum.Total + order.Amount)))
        .ForEachAsync(city => Console.WriteLine($"Rx pipeline:   {city.Key} has {city.Count:N0} rows worth {city.Total:N2}"));
    Console.WriteLine($"Rx pipeline:   done in {clock.ElapsedMilliseconds} ms, with {Environment.WorkingSet / (1024 * 1024)} MiB in use");
}

internal sealed record Order(long Id, string City, decimal Amount);
