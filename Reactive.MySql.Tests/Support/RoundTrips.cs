using System.Net;
using System.Net.Sockets;
using Reactive.MySql.Sandbox;

namespace Reactive.MySql.Tests.Support;

/// <summary>
/// A proxy that counts the round trips that a caller waits for: each time that a link turns from the client's bytes to the server's.
/// Opening a link is the client's first turn, so a greeting counts as one. It reads no content, and works under TLS and on both protocols.
/// </summary>
/// <remarks>
/// The count is never too low, because a request that needs a reply can only come after it. It would be too high if a reply overtook a
/// request that was pipelined, so replies are held back while the client is still sending.
/// </remarks>
internal sealed class RoundTrips : IAsyncDisposable
{
    private static readonly TimeSpan Lull = TimeSpan.FromMilliseconds(40);

    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly List<(Socket Client, Socket Server, Task Relay)> _links = [];
    private readonly Target _target;
    private readonly Task _accepting;
    private volatile bool _isCounting;
    private int _count;

    private RoundTrips(Target target, int serverPort)
    {
        _target = target;
        _listener.Start();
        _accepting = AcceptAsync(serverPort);
    }

    public int Port => ((IPEndPoint)_listener.LocalEndpoint).Port;

    /// <summary>For another driver, on the classic protocol.</summary>
    public string ConnectionString => $"Server=127.0.0.1;Port={Port};User ID=test;Password=test;Database=test";

    /// <summary>Starts one in front of the target's shared server.</summary>
    public static async Task<RoundTrips> StartAsync(Target target)
    {
        SandboxServer server = await target.ServerAsync();
        return new RoundTrips(target, target == Target.X ? server.XPort : server.Port);
    }

    public string Url(string options = "") =>
        _target.AddOptions(SandboxServer.UrlFor(_target == Target.X ? "mysqlx" : "mysql", Port), options);

    /// <summary>The round trips of one call, over all links. Use a session or a pool of one, so that no other link adds to them.</summary>
    public async Task<int> CountAsync(Func<Task> call)
    {
        int before = Volatile.Read(ref _count);
        _isCounting = true;
        try
        {
            await call();
            return Volatile.Read(ref _count) - before;
        }
        finally
        {
            _isCounting = false;
        }
    }

    /// <summary>The least of three counts, for a call that pipelines: a stalled client may still let a reply overtake it.</summary>
    public async Task<int> FewestAsync(Func<Task> call) =>
        Math.Min(await CountAsync(call), Math.Min(await CountAsync(call), await CountAsync(call)));

    public async ValueTask DisposeAsync()
    {
        _listener.Dispose();
        await _accepting.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        foreach ((Socket client, Socket server, Task relay) in _links)
        {
            client.Dispose();
            server.Dispose();
            await relay;
        }
    }

    private async Task AcceptAsync(int serverPort)
    {
        while (true)
        {
            Socket client = await _listener.AcceptSocketAsync();
            client.NoDelay = true;
            var server = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
            server.Connect(IPAddress.Loopback, serverPort);
            Task relay = Task.Factory.StartNew(
                () => Relay(client, server), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
            _links.Add((client, server, relay));
        }
    }

    // One thread serves both directions, so that their bytes have one order.
    private void Relay(Socket client, Socket server)
    {
        byte[] buffer = new byte[64 * 1024];
        bool clientSpokeLast = true;
        try
        {
            while (true)
            {
                Socket.Select(new List<Socket> { client, server }, null, null, Timeout.InfiniteTimeSpan);
                bool clientSpeaks = client.Poll(_isCounting && clientSpokeLast ? Lull : TimeSpan.Zero, SelectMode.SelectRead);
                int length = (clientSpeaks ? client : server).Receive(buffer);
                if (length == 0)
                    return;
                if (clientSpokeLast && !clientSpeaks)
                    Interlocked.Increment(ref _count);

                clientSpokeLast = clientSpeaks;
                (clientSpeaks ? server : client).Send(buffer.AsSpan(0, length));
            }
        }
        catch (Exception error) when (error is SocketException or ObjectDisposedException)
        {
            // One side has gone, and the other is told so below.
        }
        finally
        {
            client.Dispose();
            server.Dispose();
        }
    }
}
