using System.Net;
using System.Net.Sockets;

namespace Reactive.MySql.Sandbox.Processes;

/// <summary>The loopback addresses of this machine, and probes of local listeners.</summary>
internal static class Loopback
{
    public static IReadOnlyList<IPAddress> Addresses { get; } =
        CanBind(IPAddress.IPv6Loopback, 0) ? [IPAddress.Loopback, IPAddress.IPv6Loopback] : [IPAddress.Loopback];

    public static bool CanBind(IPAddress address, int port)
    {
        try
        {
            using var socket = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
            socket.Bind(new IPEndPoint(address, port));
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }

    public static Task<bool> AcceptsAsync(int port, CancellationToken cancellationToken) =>
        ProbeAsync(new IPEndPoint(IPAddress.Loopback, port), awaitGreeting: false, cancellationToken);

    public static Task<bool> GreetsAsync(string socketPath, CancellationToken cancellationToken) =>
        ProbeAsync(new UnixDomainSocketEndPoint(socketPath), awaitGreeting: true, cancellationToken);

    private static async Task<bool> ProbeAsync(EndPoint endPoint, bool awaitGreeting, CancellationToken cancellationToken)
    {
        try
        {
            using var socket = new Socket(endPoint.AddressFamily, SocketType.Stream, ProtocolType.Unspecified);
            await socket.ConnectAsync(endPoint, cancellationToken);
            return !awaitGreeting || await socket.ReceiveAsync(new byte[256], cancellationToken) > 0;
        }
        catch (SocketException)
        {
            return false;
        }
    }
}
