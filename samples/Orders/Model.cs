namespace Reactive.MySql.Orders;

internal readonly record struct CustomerId(long Value);

internal readonly record struct OrderId(long Value);

internal sealed record Customer(CustomerId Id, string Name);

/// <summary>Stored in a JSON column.</summary>
internal sealed record Basket(string Note, List<string> Items);

internal sealed record NewOrder(CustomerId CustomerId, Basket Basket);

/// <summary>Its customer is filled from the columns customer_id and customer_name.</summary>
internal sealed record Order(OrderId Id, Basket Basket, Customer Customer);
