using System.Net;
using System.Net.Sockets;
using System.Text;

namespace Reactive.MySql.Tests.Transport;

/// <summary>A loopback listener that sends back what it gets, after an optional opening such as a TLS handshake.</summary>
internal sealed class EchoServer : IDisposable
{
    private readonly Socket _listener;
    private readonly TaskCompletionSource<EndPoint> _firstPeer = new();

    public EchoServer(EndPoint endPoint = null, Func<Stream, Task<Stream>> open = null)
    {
        endPoint ??= new IPEndPoint(IPAddress.Loopback, 0);
        _listener = new Socket(endPoint.AddressFamily, SocketType.Stream, ProtocolType.Unspecified);
        _listener.Bind(endPoint);
        _listener.Listen();
        _ = AcceptAsync(open ?? Task.FromResult);
    }

    public int Port => ((IPEndPoint)_listener.LocalEndPoint).Port;

    public MySqlHost Host => new("127.0.0.1", Port);

    public Task<EndPoint> FirstPeer => _firstPeer.Task;

    public static async Task ShouldEchoAsync(Stream stream)
    {
        await stream.WriteAsync("ping"u8.ToArray());
        var reply = new byte[4];
        await stream.ReadExactlyAsync(reply);
        Encoding.ASCII.GetString(reply).Should().Be("ping");
    }

    public void Dispose() => _listener.Dispose();

    private static async Task EchoAsync(Socket socket, Func<Stream, Task<Stream>> open)
    {
        await using var network = new NetworkStream(socket, ownsSocket: true);
        await using var stream = await open(network);
        await stream.CopyToAsync(stream);
    }

    private async Task AcceptAsync(Func<Stream, Task<Stream>> open)
    {
        try
        {
            while (true)
            {
                var socket = await _listener.AcceptAsync();
                _firstPeer.TrySetResult(socket.RemoteEndPoint);

                // Most tests make the client hang up or refuse, which is for them to observe.
                _ = EchoAsync(socket, open).ContinueWith(echo => echo.Exception, TaskScheduler.Default);
            }
        }
        catch (Exception error) when (error is SocketException or ObjectDisposedException)
        {
            _firstPeer.TrySetCanceled();
        }
    }
}
