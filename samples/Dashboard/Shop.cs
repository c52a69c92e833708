using System.Diagnostics;

namespace Reactive.MySql.Dashboard;

/// <summary>Makes up the trade of a small shop. It only writes to the database, and knows nothing of the dashboard.</summary>
internal sealed class Shop(MySqlClient db)
{
    private const int PastOrders = 1_000_000, OrdersInAStatement = 50_000, OrdersOfACustomer = 100;
    private const long RecentMilliseconds = 75_000;

    private static readonly (string Name, decimal Price)[] Products =
    [
        ("Espresso grinder", 129m), ("Pour-over kettle", 64m), ("Single-origin beans", 18.5m), ("Milk jug & thermometer", 27m),
        ("Travel press", 39m), ("Ceramic dripper", 24m), ("Brewing scale", 52m), ("Paper filters", 6.5m),
    ];

    private static readonly string[] Cities =
        ["Lisbon", "Kraków", "São Paulo", "Osaka", "Nairobi", "Montréal", "Reykjavík", "Melbourne", "Seoul", "Zürich", "Austin", "İzmir"];

    private static long Now => DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();

    /// <summary>Creates the tables, with a million past orders and those of the last minute.</summary>
    public async Task OpenAsync()
    {
        await db.ExecuteAsync(
            $"CREATE TABLE IF NOT EXISTS dashboard_products (id INT PRIMARY KEY, name VARCHAR(80) NOT NULL) CHARSET utf8mb4");
        await db.ExecuteAsync($"""
            CREATE TABLE IF NOT EXISTS dashboard_orders (
                id BIGINT AUTO_INCREMENT PRIMARY KEY, placed_ms BIGINT NOT NULL, customer_id INT NOT NULL DEFAULT 0, product_id INT NOT NULL,
                city VARCHAR(80) NOT NULL, quantity INT NOT NULL, amount DECIMAL(10, 2) NOT NULL,
                status ENUM('paid', 'shipped') NOT NULL DEFAULT 'paid', INDEX (placed_ms), INDEX (customer_id)
            ) CHARSET utf8mb4
            """);
        await db.ExecuteBatchAsync(
            Products.Select((product, id) => (Sql)$"INSERT IGNORE INTO dashboard_products VALUES ({id}, {product.Name})"));

        await FillAsync();
        List<Sql> history = [];
        long newest = Math.Max(await db.ScalarAsync<long>($"SELECT MAX(placed_ms) FROM dashboard_orders"), Now - RecentMilliseconds);
        for (long at = newest + Pause(newest); at < Now; at += Pause(at))
            history.Add(NewOrder(at));
        await db.ExecuteBatchAsync(history);
    }

    public async Task TradeAsync(CancellationToken cancellationToken)
    {
        for (int turn = 1; ; turn++)
        {
            await Task.Delay(Pause(Now), cancellationToken);
            try
            {
                ulong id = (await db.ExecuteAsync(NewOrder(Now), cancellationToken)).LastInsertId;
                if (turn % 4 == 0)
                    await db.ExecuteAsync(
                        $"UPDATE dashboard_orders SET status = 'shipped' WHERE id < {id} AND status = 'paid' ORDER BY id DESC LIMIT 1",
                        cancellationToken);
                if (turn % 9 == 0)
                    await db.ExecuteAsync(
                        $"DELETE FROM dashboard_orders WHERE id < {id} AND status = 'paid' ORDER BY id DESC LIMIT 1", cancellationToken);
            }
            catch (MySqlException error) when (error.IsTransient || error is MySqlOutcomeUnknownException)
            {
                // The primary died under this statement. A real shop would look whether it was applied; this one takes the next customer.
            }
        }
    }

    // Busy and quiet spells, at about ten orders a second.
    private static int Pause(long at) => (int)((0.4 + (1.2 * Random.Shared.NextDouble())) * 100 / (1 + (0.45 * Math.Sin(at / 4500.0))));

    private static Sql NewOrder(long at)
    {
        int product = (int)(Products.Length * Math.Pow(Random.Shared.NextDouble(), 1 + (0.3 * Math.Sin(at / 40_000.0))));
        int quantity = Random.Shared.Next(1, 4);
        return $"""
            INSERT INTO dashboard_orders (placed_ms, customer_id, product_id, city, quantity, amount)
            VALUES ({at}, {Random.Shared.Next(Controls.MostViewers)}, {product}, {Cities[Random.Shared.Next(Cities.Length)]},
                {quantity}, {quantity * Products[product].Price})
            """;
    }

    // The server makes these up itself. They go in ascending order of every index, which is the quickest way in.
    private async Task FillAsync()
    {
        static Sql Numbers(int count) => Sql.Join($" UNION ALL ", Enumerable.Range(0, count).Select(n => (Sql)$"SELECT {n} AS n"));
        Sql prices = Sql.Join($", ", Products.Select(product => (Sql)$"{product.Price}"));
        long start = Now - RecentMilliseconds - (100L * PastOrders);
        var clock = Stopwatch.StartNew();
        for (long done =
            await db.ScalarAsync<long>($"SELECT COUNT(*) FROM dashboard_orders"); done < PastOrders; done += OrdersInAStatement)
        {
            await db.ExecuteAsync($"""
                INSERT INTO dashboard_orders (placed_ms, customer_id, product_id, city, quantity, amount, status)
                SELECT {start} + 100 * n, n DIV {OrdersOfACustomer}, n % {Products.Length}, {Cities[0]}, 1,
                    ELT(1 + n % {Products.Length}, {prices}), 'shipped'
                FROM (SELECT {done} + a.n * 250 + b.n AS n FROM ({Numbers(OrdersInAStatement / 250)}) a, ({Numbers(250)}) b) numbers
                ORDER BY n
                """);
            Console.Write(
                $"\rFilling the shop: {done + OrdersInAStatement:N0} of {PastOrders:N0} orders, {clock.Elapsed.TotalSeconds:0} s");
        }

        Console.WriteLine();
    }
}
