using System.Diagnostics.CodeAnalysis;
using System.Text.Json;
using System.Text.Json.Serialization;
using Reactive.MySql;

/// <summary>Typed ids, converters, JSON and joins, set up as docs/mapping.md says for Native AOT.</summary>
internal static class OwnTypes
{
    [DynamicDependency(DynamicallyAccessedMemberTypes.All, typeof(SaleId))]
    [DynamicDependency(DynamicallyAccessedMemberTypes.All, typeof(Buyer))]
    public static async Task CheckAsync(string url)
    {
        await using var db = MySqlClient.Create(MySqlOptions.Parse(url) with
        {
            Converters = [MySqlConverter.Create<Version, string>(Version.Parse, version => version.ToString())],
            JsonSerializerOptions = CheckJson.Default.Options,
        });
        await db.ExecuteAsync($"CREATE TABLE sales (id BIGINT AUTO_INCREMENT PRIMARY KEY, app TEXT, tags JSON)");
        var id = new SaleId((long)(await db.InsertAsync("sales", new NewSale(default, new Version(1, 2), ["a,b"]))).LastInsertId);
        Sql sql = $"SELECT *, 'Ada' AS buyer_name, NULL AS payer_name, POINT(1, 2) AS place FROM sales WHERE id = {id}";

        Sale sale = await db.Query<Sale>(sql).SingleAsync();
        if (sale is not { Id.Value: 1, App.Minor: 2, Tags: ["a,b"], Buyer.Name: "Ada", Payer: null })
            throw new InvalidDataException($"The application's own types were mapped wrongly: {sale}");

        string json = JsonSerializer.Serialize(await db.Query(sql).SingleAsync(), CheckJson.Default.Row);
        if (!json.Contains("""["a,b"]""", StringComparison.Ordinal) || !json.Contains("\"coordinates\":[1,2]", StringComparison.Ordinal))
            throw new InvalidDataException($"A row was serialized wrongly: {json}");

        await CheckRefusalAsync(db);
        Console.WriteLine("Native AOT mapped typed ids, a converter, JSON and a join");
    }

    // A nested type that nobody kept must be an error, and never an object with its members unset.
    private static async Task CheckRefusalAsync(MySqlClient db)
    {
        try
        {
            Shipment shipment = await db.Query<Shipment>($"SELECT 'Oslo' AS to_city").SingleAsync();
            if (shipment.To.City != "Oslo")
                throw new InvalidDataException("A trimmed type was left empty.");
        }
        catch (InvalidOperationException error) when (error.Message.Contains("DynamicDependency", StringComparison.Ordinal))
        {
            Console.WriteLine("Native AOT named the remedy for a trimmed type");
        }
    }
}

internal readonly record struct SaleId(long Value);

internal sealed record Buyer(string Name);

internal sealed record NewSale(SaleId Id, Version App, List<string> Tags);

internal sealed record Sale(Version App, List<string> Tags, Buyer Buyer, Buyer? Payer) : Entity;

internal abstract record Entity
{
    public SaleId Id { get; private set; }
}

internal sealed record Shipment(Address To);

internal sealed class Address
{
    public string? City { get; set; }
}

[JsonSerializable(typeof(List<string>))]
[JsonSerializable(typeof(Row))]
internal sealed partial class CheckJson : JsonSerializerContext;
