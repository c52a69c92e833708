using System.Net;
using System.Net.ServerSentEvents;

namespace Reactive.MySql.Orders;

/// <summary>Plays two customers' browsers, and compares each event with what that customer should see.</summary>
internal static class EndToEndCheck
{
    public static async Task RunAsync(Uri site, MySqlClient db)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        using var http = new HttpClient { BaseAddress = site };
        await using IAsyncEnumerator<string> ada = await FollowAsync(http, 1, patience.Token);
        await using IAsyncEnumerator<string> grace = await FollowAsync(http, 2, patience.Token);
        await ExpectAsync(ada, "[]");
        await ExpectAsync(grace, "[]");

        await OrderAsync(http, 1, new Basket("<b>gift</b>", ["nuts, salted"]), HttpStatusCode.OK);
        await ExpectAsync(ada, Shown(1, """{"note":"<b>gift</b>","items":["nuts, salted"]}""", 1, "Ada"));

        // Grace's next event is her own order, so she was sent nothing of Ada's.
        await OrderAsync(http, 2, new Basket("", []), HttpStatusCode.OK);
        await ExpectAsync(grace, Shown(2, """{"note":"","items":[]}""", 2, "Grace"));
        await db.ExecuteAsync($"UPDATE customers SET name = 'Grace Hopper' WHERE id = {new CustomerId(2)}");
        await ExpectAsync(grace, Shown(2, """{"note":"","items":[]}""", 2, "Grace Hopper"));

        await OrderAsync(http, 3, new Basket("", []), HttpStatusCode.NotFound);
        await OrderAsync(http, 1, new Basket("", null!), HttpStatusCode.BadRequest);
        string page = await http.GetStringAsync("/", patience.Token);
        if (!page.Contains("EventSource", StringComparison.Ordinal))
            throw new InvalidDataException("The page was not served.");

        Console.WriteLine("Each customer saw their own orders change.");
    }

    private static string Shown(long order, string basket, long customer, string name) =>
        $$$"""[{"id":{"value":{{{order}}}},"basket":{{{basket}}},"customer":{"id":{"value":{{{customer}}}},"name":"{{{name}}}"}}]""";

    private static async Task<IAsyncEnumerator<string>> FollowAsync(HttpClient http, long customer, CancellationToken cancellationToken)
    {
        Stream events = await http.GetStreamAsync($"/customers/{customer}/orders", cancellationToken);
        return SseParser.Create(events).EnumerateAsync(cancellationToken).Select(item => item.Data).GetAsyncEnumerator(cancellationToken);
    }

    private static async Task OrderAsync(HttpClient http, long customer, Basket basket, HttpStatusCode expected)
    {
        using HttpResponseMessage response = await http.PostAsJsonAsync($"/customers/{customer}/orders", basket);
        if (response.StatusCode != expected)
            throw new InvalidDataException($"An order for customer {customer} got {response.StatusCode}, and not {expected}.");
    }

    private static async Task ExpectAsync(IAsyncEnumerator<string> events, string expected)
    {
        bool hasEvent = await events.MoveNextAsync();
        if (!hasEvent || events.Current != expected)
            throw new InvalidDataException($"Expected the event {expected}, but got {(hasEvent ? events.Current : "none")}.");
    }
}
