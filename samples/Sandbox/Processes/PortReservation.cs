using System.Net;
using System.Net.Sockets;

namespace Reactive.MySql.Sandbox.Processes;

/// <summary>
/// A TCP port that stays ours while nothing listens on it. The UDP port of the same number is the lock:
/// every process and user sees it, and the system frees it when we die.
/// </summary>
internal sealed class PortReservation(Socket claim, int port) : IDisposable
{
    // Below the range from which the system numbers outgoing connections.
    private const int FirstPort = 20000;
    private const int LastPort = 32000;

    public int Port => port;

    public static PortReservation Take()
    {
        for (int attempt = 0; attempt < 200; attempt++)
        {
            if (TryTake(Random.Shared.Next(FirstPort, LastPort + 1)) is { } reservation)
                return reservation;
        }

        throw new SandboxException($"Found no free loopback port between {FirstPort} and {LastPort}.");
    }

    public static PortReservation? TryTake(int port)
    {
        var claim = new Socket(AddressFamily.InterNetwork, SocketType.Dgram, ProtocolType.Udp);
        try
        {
            claim.Bind(new IPEndPoint(IPAddress.Loopback, port));
            if (Loopback.Addresses.All(address => Loopback.CanBind(address, port)))
                return new PortReservation(claim, port);
        }
        catch (SocketException)
        {
            // Another sandbox holds it.
        }

        claim.Dispose();
        return null;
    }

    public void Dispose() => claim.Dispose();
}
