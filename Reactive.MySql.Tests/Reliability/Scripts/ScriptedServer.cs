using System.Net;
using System.Net.Sockets;
using System.Text;

namespace Reactive.MySql.Tests.Reliability.Scripts;

/// <summary>A loopback server that says what a test tells it to, and keeps what the client sent after that.</summary>
internal sealed class ScriptedServer : IAsyncDisposable
{
    /// <summary>The word in a statement at which <see cref="Hijacking"/> takes over.</summary>
    public const string Cue = "hijacked";

    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly CancellationTokenSource _stop = new(TimeSpan.FromMinutes(2));
    private readonly MemoryStream _heard = new();
    private readonly List<Task> _links = [];
    private readonly Task _accepting;

    private ScriptedServer(Func<ScriptedServer, NetworkStream, Task> script)
    {
        _listener.Start();
        _accepting = Task.Run(async () =>
        {
            while (true)
            {
                TcpClient client = await _listener.AcceptTcpClientAsync(_stop.Token);
                _links.Add(Task.Run(async () =>
                {
                    using (client)
                    {
                        await script(this, client.GetStream());
                        while (await HearAsync(client.GetStream()))
                        {
                        }
                    }
                }));
            }
        });
    }

    public int Port => ((IPEndPoint)_listener.LocalEndpoint).Port;

    /// <summary>Whole only after disposal.</summary>
    public string Heard => Encoding.Latin1.GetString(_heard.ToArray());

    /// <summary>Sends the first message at once, and each further one when the client has spoken.</summary>
    public static ScriptedServer Saying(params byte[][] messages) => new(async (server, client) =>
    {
        for (int i = 0; i < messages.Length && (i == 0 || await server.HearAsync(client)); i++)
            await client.WriteAsync(messages[i], server._stop.Token);
    });

    /// <summary>Lets a real server do the login, and answers the statement that holds <see cref="Cue"/> itself.</summary>
    public static ScriptedServer Hijacking(int realPort, IEnumerable<byte[]> answer) => new(async (server, client) =>
    {
        using var real = new TcpClient();
        await real.ConnectAsync(IPAddress.Loopback, realPort);
        Task relay = real.GetStream().CopyToAsync(client, server._stop.Token);
        byte[] buffer = new byte[4096];
        for (int count; (count = await client.ReadAsync(buffer, server._stop.Token)) > 0 && !Encoding.Latin1.GetString(buffer, 0, count).Contains(Cue);)
            await real.GetStream().WriteAsync(buffer.AsMemory(0, count));

        real.Close();
        await relay.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        foreach (byte[] piece in answer)
            await client.WriteAsync(piece, server._stop.Token);
    });

    /// <summary>Waits until the client has closed its links.</summary>
    public async ValueTask DisposeAsync()
    {
        _listener.Dispose();
        await _accepting.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await Task.WhenAll(_links).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _stop.Dispose();
    }

    private async Task<bool> HearAsync(NetworkStream client)
    {
        byte[] buffer = new byte[4096];
        int count = await client.ReadAsync(buffer, _stop.Token);
        lock (_heard)
            _heard.Write(buffer, 0, count);
        return count > 0;
    }
}
