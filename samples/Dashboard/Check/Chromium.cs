using System.Buffers;
using System.Diagnostics;
using System.Net.WebSockets;
using System.Text.Json;

namespace Reactive.MySql.Dashboard.Check;

/// <summary>One tab of a headless Chromium, driven through its DevTools protocol.</summary>
internal sealed class Chromium : IAsyncDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(90);
    private static readonly string[] Names = ["chromium", "chromium-browser", "google-chrome"];

    private readonly DirectoryInfo _profile = Directory.CreateTempSubdirectory("dashboard-chromium-");
    private readonly ClientWebSocket _socket = new() { Options = { Proxy = null } };
    private readonly Process _process;
    private int _lastId;

    public Chromium(string program)
    {
        string[] arguments =
        [
            "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
            "--disable-component-update", "--disable-sync", "--hide-scrollbars", "--remote-debugging-port=0",
            $"--user-data-dir={_profile.FullName}",
            .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(), "about:blank",
        ];
        _process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardError = true })!;
    }

    /// <summary>The page's uncaught exceptions, and the errors in its console.</summary>
    public List<string> Errors { get; } = [];

    public static string Find() => Environment.GetEnvironmentVariable("CHROMIUM")
        ?? (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .SelectMany(folder => Names.Select(name => Path.Combine(folder, name))).FirstOrDefault(File.Exists)
        ?? throw new CheckFailedException("The check needs Chromium. Put it on PATH, or its path in the variable CHROMIUM.");

    public async Task OpenAsync(string url, int width, int height)
    {
        using var deadline = new CancellationTokenSource(Patience);
        string? line;
        do
        {
            line = await _process.StandardError.ReadLineAsync(deadline.Token);
        }
        while (line?.StartsWith("DevTools listening on ", StringComparison.Ordinal) == false);

        var browser = new Uri(line?.Split(' ')[^1] ?? throw new CheckFailedException("Chromium ended before it could be driven."));
        _ = _process.StandardError.BaseStream.CopyToAsync(Stream.Null, CancellationToken.None);
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        using HttpResponseMessage tab = await http.PutAsync(new Uri($"http://{browser.Authority}/json/new"), null, deadline.Token);
        JsonElement target = JsonElement.Parse(await tab.Content.ReadAsStringAsync(deadline.Token));
        await _socket.ConnectAsync(new Uri(target.GetProperty("webSocketDebuggerUrl").GetString()!), deadline.Token);

        await CallAsync("Runtime.enable", new { });
        await CallAsync("Log.enable", new { });
        await CallAsync("Emulation.setDeviceMetricsOverride", new { width, height, deviceScaleFactor = 1, mobile = false });
        await CallAsync("Page.navigate", new { url });

        // While the blank page gives way to this one, Chromium can refuse to evaluate anything.
        while (true)
        {
            try
            {
                if (await EvaluateAsync("location.protocol + document.readyState") == "http:complete")
                    return;
            }
            catch (CheckFailedException) when (!deadline.IsCancellationRequested)
            {
            }

            await Task.Delay(100, deadline.Token);
        }
    }

    /// <returns>The expression's value as text; empty if it is undefined or throws.</returns>
    public async Task<string> EvaluateAsync(string expression) =>
        (await CallAsync("Runtime.evaluate", new { expression, returnByValue = true })).GetProperty("result")
            .TryGetProperty("value", out JsonElement value)
            ? value.ToString()
            : "";

    /// <summary>Waits for a JavaScript condition, and calls <paramref name="nudge"/> after each time that it is false.</summary>
    public async Task WaitUntilAsync(string what, string condition, Func<Task>? nudge = null)
    {
        for (var waited = Stopwatch.StartNew(); await EvaluateAsync($"Boolean({condition})") != bool.TrueString; await Task.Delay(100))
        {
            if (waited.Elapsed > Patience)
            {
                string shown = await EvaluateAsync("document.body.innerText");
                throw new CheckFailedException($"Never happened: {what}. The page says:\n{shown}\n{string.Join('\n', Errors)}");
            }

            await (nudge?.Invoke() ?? Task.CompletedTask);
        }

        Console.WriteLine($"ok: {what}");
    }

    public async Task SaveScreenshotAsync(string file) =>
        await File.WriteAllBytesAsync(file, (await CallAsync("Page.captureScreenshot", new { })).GetProperty("data").GetBytesFromBase64());

    public async ValueTask DisposeAsync()
    {
        _socket.Dispose();
        _process.Kill(entireProcessTree: true);
        await _process.WaitForExitAsync();
        _process.Dispose();
        try
        {
            _profile.Delete(recursive: true);
        }
        catch (IOException error)
        {
            // One of the browser's helpers may still be writing there, which says nothing about the page.
            Console.Error.WriteLine($"{_profile.FullName} is left behind: {error.Message}");
        }
    }

    private async Task<JsonElement> CallAsync(string method, object parameters)
    {
        using var deadline = new CancellationTokenSource(Patience);
        byte[] call = JsonSerializer.SerializeToUtf8Bytes(new { id = ++_lastId, method, @params = parameters });
        await _socket.SendAsync(call, WebSocketMessageType.Text, endOfMessage: true, deadline.Token);
        while (true)
        {
            var bytes = new ArrayBufferWriter<byte>();
            for (ValueWebSocketReceiveResult part = default; !part.EndOfMessage; bytes.Advance(part.Count))
                part = await _socket.ReceiveAsync(bytes.GetMemory(64 * 1024), deadline.Token);

            JsonElement message = JsonElement.Parse(bytes.WrittenSpan);
            if (!message.TryGetProperty("method", out JsonElement notice))
                return message.TryGetProperty("result", out JsonElement result)
                    ? result
                    : throw new CheckFailedException($"Chromium refused {method}: {message}");
            if (notice.ValueEquals("Runtime.exceptionThrown")
                || (notice.ValueEquals("Log.entryAdded")
                    && message.GetProperty("params").GetProperty("entry").GetProperty("level").ValueEquals("error")))
            {
                Errors.Add(message.GetProperty("params").ToString());
            }
        }
    }
}
