namespace Reactive.MySql.Dashboard;

/// <summary>Makes up the trade of a small shop. It only writes to the database, and knows nothing of the dashboard.</summary>
internal sealed class Shop(MySqlClient db)
{
    private const long KeptMilliseconds = 5 * 60 * 1000;

    private static readonly (string Name, decimal Price)[] Products =
    [
        ("Espresso grinder", 129m), ("Pour-over kettle", 64m), ("Single-origin beans", 18.5m), ("Milk jug & thermometer", 27m),
        ("Travel press", 39m), ("Ceramic dripper", 24m), ("Brewing scale", 52m), ("Paper filters", 6.5m),
    ];

    private static readonly string[] Cities =
        ["Lisbon", "Kraków", "São Paulo", "Osaka", "Nairobi", "Montréal", "Reykjavík", "Melbourne", "Seoul", "Zürich", "Austin", "İzmir"];

    private static long Now => DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();

    /// <summary>Creates the tables, and the last minutes' orders if there are none.</summary>
    public async Task OpenAsync()
    {
        await db.ExecuteAsync(
            $"CREATE TABLE IF NOT EXISTS dashboard_products (id INT PRIMARY KEY, name VARCHAR(80) NOT NULL) CHARSET utf8mb4");
        await db.ExecuteAsync($"""
            CREATE TABLE IF NOT EXISTS dashboard_orders (
                id BIGINT AUTO_INCREMENT PRIMARY KEY, placed_ms BIGINT NOT NULL, product_id INT NOT NULL, city VARCHAR(80) NOT NULL,
                quantity INT NOT NULL, amount DECIMAL(10, 2) NOT NULL, status ENUM('paid', 'shipped') NOT NULL DEFAULT 'paid',
                INDEX (placed_ms)
            ) CHARSET utf8mb4
            """);
        await db.ExecuteBatchAsync(
            Products.Select((product, id) => (Sql)$"INSERT IGNORE INTO dashboard_products VALUES ({id}, {product.Name})"));

        await ExpireAsync(CancellationToken.None);
        List<Sql> history = [];
        long newest = await db.ScalarAsync<long?>($"SELECT MAX(placed_ms) FROM dashboard_orders") ?? Now - KeptMilliseconds;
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
                if (turn % 200 == 0)
                    await ExpireAsync(cancellationToken);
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
            INSERT INTO dashboard_orders (placed_ms, product_id, city, quantity, amount)
            VALUES ({at}, {product}, {Cities[Random.Shared.Next(Cities.Length)]}, {quantity}, {quantity * Products[product].Price})
            """;
    }

    private Task<ExecuteResult> ExpireAsync(CancellationToken cancellationToken) =>
        db.ExecuteAsync($"DELETE FROM dashboard_orders WHERE placed_ms < {Now - KeptMilliseconds}", cancellationToken);
}
