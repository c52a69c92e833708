using System.Net;
using System.Text.Json;

namespace Reactive.MySql.Dashboard.Check;

/// <summary>The dashboard's end-to-end test: it reads the page and presses its button as a visitor would.</summary>
internal static class PageCheck
{
    private const string Markup = "<img src=x onerror=\"window.wasRun=1\">";
    private const string Primary = "document.querySelector('#hosts .primary').firstChild.textContent";

    public static async Task RunAsync(string browser, string url, MySqlClient db, string? screenshot)
    {
        await using var page = new Chromium(browser);
        await page.OpenAsync(url, width: 1360, height: 880);
        await page.WaitUntilAsync("every panel fills", $"""
            document.querySelectorAll('#products li').length == 6 && document.querySelectorAll('#hosts .secondary').length == 2
            && {Text("lag")}.endsWith(' ms') && document.querySelector('#feed .Update')
            """);
        await ExpectMovementAsync(page);
        await ExpectKillIsGuardedAsync(url);
        await ExpectMaintenanceAsync(page);

        // A screenshot waits for a full minute on screen, with the failover in the middle of it.
        await Task.Delay(TimeSpan.FromSeconds(screenshot is null ? 0 : 30));
        await FailOverAsync(page);
        if (screenshot is not null)
        {
            await Task.Delay(TimeSpan.FromSeconds(15));
            await page.SaveScreenshotAsync(screenshot);
        }

        Console.WriteLine($"Commit to screen: {await page.EvaluateAsync($"{Text("lag")} + ', ' + {Text("lag-note")}")}");
        await FailOverAsync(page);
        await ExpectTextStaysTextAsync(page, db);
        if (page.Errors.Count > 0 || await page.EvaluateAsync(Text("errors")) != "")
            throw new CheckFailedException(
                $"The page reported errors: {await page.EvaluateAsync(Text("errors"))} {string.Join('\n', page.Errors)}");
        Console.WriteLine("The dashboard works.");
    }

    private static string Text(string id) => $"document.getElementById('{id}').textContent";

    private static async Task ExpectChangeAsync(Chromium page, string what, string expression) =>
        await page.WaitUntilAsync(what, $"{expression} != {JsonSerializer.Serialize(await page.EvaluateAsync(expression))}");

    private static async Task ExpectMovementAsync(Chromium page)
    {
        await ExpectChangeAsync(page, "the revenue moves", Text("revenue"));
        await ExpectChangeAsync(page, "the top products move", Text("products"));
        await ExpectChangeAsync(page, "the change feed moves", Text("feed"));

        // The bars are the only green in the chart, and its last 30 pixels are its last two seconds.
        await page.WaitUntilAsync("the chart has a new bar", """
            (chart => chart.getContext('2d').getImageData(chart.width - 30, 0, 30, chart.height).data
                .some((red, i, all) => i % 4 == 0 && all[i + 1] > red + 80))(document.getElementById('chart'))
            """);
    }

    private static async Task ExpectMaintenanceAsync(Chromium page)
    {
        string isCheap = $"['totals', 'chart', 'products'].every(id => /^Totals plan . \\d{{1,3}} rows/.test(document.getElementById(id + '-cost').textContent))";
        await page.WaitUntilAsync("each panel reads few rows", isCheap);
        await page.EvaluateAsync("document.getElementById('maintain').click()");
        await page.WaitUntilAsync("the whole query reads a million", $"/^Whole plan . \\d,\\d+,\\d+ rows/.test({Text("products-cost")})");
        await page.EvaluateAsync("document.getElementById('maintain').click()");
        await page.WaitUntilAsync("each panel reads few rows again", isCheap);

        await page.EvaluateAsync("Object.assign(document.getElementById('viewers'), { value: 5000 }).dispatchEvent(new Event('change'))");
        await page.WaitUntilAsync("5,000 viewers are live", $"{Text("live")} == '5,000'");
        await ExpectChangeAsync(page, "the viewers get updates", Text("updates"));
    }

    private static async Task FailOverAsync(Chromium page)
    {
        string victim = JsonSerializer.Serialize(await page.EvaluateAsync(Primary));

        // The victim is soon back, so the page itself notes when it is shown as down.
        await page.EvaluateAsync("""
            window.wereDown = [];
            new MutationObserver(() => document.querySelectorAll('#hosts .down').forEach(host => wereDown.push(host.firstChild.data)))
                .observe(document.getElementById('hosts'), { childList: true });
            document.getElementById('kill').click()
            """);
        await page.WaitUntilAsync($"the primary {victim} is shown as down", $"wereDown.includes({victim})");
        await page.WaitUntilAsync("another host takes over", $"{Primary} != {victim} && {Text("status")}.endsWith({Primary})");
        await ExpectMovementAsync(page);
        await page.WaitUntilAsync(
            "the victim rejoins",
            "document.querySelectorAll('#hosts .secondary').length == 2 && !document.getElementById('kill').disabled");
    }

    private static async Task ExpectTextStaysTextAsync(Chromium page, MySqlClient db)
    {
        // The feed moves on quickly, so the page itself notes when the text passes.
        string markup = JsonSerializer.Serialize(Markup);
        await page.EvaluateAsync($$"""
            new MutationObserver(() => window.wasShown ||= {{Text("feed")}}.includes({{markup}}))
                .observe(document.getElementById('feed'), { childList: true })
            """);
        await db.ExecuteAsync($"UPDATE dashboard_products SET name = {Markup}");

        // A page that falls behind skips to the latest orders, so they keep coming until one is seen.
        await page.WaitUntilAsync(
            "markup from the database stays text",
            $"window.wasShown && {Text("products")}.includes({markup}) && !document.querySelector('img') && !window.wasRun",
            () => db.ExecuteAsync(
                $"INSERT INTO dashboard_orders (placed_ms, product_id, city, quantity, amount) VALUES (0, 0, {Markup}, 1, 1)"));
    }

    private static async Task ExpectKillIsGuardedAsync(string url)
    {
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        using HttpResponseMessage answer = await http.PostAsync(new Uri($"{url}/kill"), null);
        if (answer.StatusCode != HttpStatusCode.Forbidden)
            throw new CheckFailedException($"A plain POST, such as another site's form could send, was answered with {answer.StatusCode}.");
    }
}
