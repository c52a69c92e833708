namespace Reactive.MySql.Orders;

/// <summary>The shop's tables and endpoints. A real one would take the customer from the signed-in user, and not from the path.</summary>
internal static class Shop
{
    public static async Task CreateTablesAsync(MySqlClient db)
    {
        await db.ExecuteAsync($"CREATE TABLE customers (id BIGINT PRIMARY KEY, name VARCHAR(100) NOT NULL)");
        await db.ExecuteAsync($"""
            CREATE TABLE orders (
                id BIGINT AUTO_INCREMENT PRIMARY KEY, customer_id BIGINT NOT NULL, basket JSON NOT NULL,
                FOREIGN KEY (customer_id) REFERENCES customers (id))
            """);
        await db.BulkInsertAsync("customers", [new Customer(new(1), "Ada"), new Customer(new(2), "Grace")]);
    }

    public static void MapShop(this WebApplication app)
    {
        app.MapGet("/", () => Results.Stream(typeof(Shop).Assembly.GetManifestResourceStream("index.html")!, "text/html; charset=utf-8"));

        app.MapGet("/customers/{id}/orders", (long id, MySqlClient db) =>
            TypedResults.ServerSentEvents(db.WatchAsync<Order>(OrdersOf(new CustomerId(id)), app.Lifetime.ApplicationStopping)));

        app.MapPost("/customers/{id}/orders", async (long id, Basket basket, MySqlClient db) =>
        {
            try
            {
                ExecuteResult result = await db.InsertAsync("orders", new NewOrder(new CustomerId(id), basket));
                return Results.Ok(new OrderId((long)result.LastInsertId));
            }
            catch (MySqlConstraintException)
            {
                return Results.NotFound("There is no such customer.");
            }
            catch (ArgumentException)
            {
                return Results.BadRequest("A basket needs a note and items.");
            }
        });
    }

    private static Sql OrdersOf(CustomerId customer) => $"""
        SELECT o.id, o.basket, c.id AS customer_id, c.name AS customer_name
        FROM orders o JOIN customers c ON c.id = o.customer_id
        WHERE o.customer_id = {customer} ORDER BY o.id
        """;
}
