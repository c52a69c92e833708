using System.Net;
using System.Net.Sockets;

namespace Reactive.MySql.Transport;

/// <summary>Connects a Unix or TCP socket. A failure is an <see cref="IOException"/> whose message gives the cause.</summary>
internal static class SocketConnector
{
    private const int LongestKeepAliveSeconds = short.MaxValue;

    public static Task<Socket> ConnectAsync(MySqlHost host, MySqlOptions options, CancellationToken cancellationToken) =>
        host.Socket is { } path ? ConnectUnixAsync(path, cancellationToken)
        : options.SocksProxyHost is { } proxy ? ConnectThroughProxyAsync(proxy, host, options, cancellationToken)
        : ConnectTcpAsync(host.Name, host.Port, options, cancellationToken);

    private static async Task<Socket> ConnectUnixAsync(string path, CancellationToken cancellationToken)
    {
        // The server writes a socket of Linux's abstract namespace with a leading @.
        var isAbstract = path.StartsWith('@');
        var endPoint = new UnixDomainSocketEndPoint(isAbstract ? $"\0{path[1..]}" : path);
        var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        try
        {
            await socket.ConnectAsync(endPoint, cancellationToken).ConfigureAwait(false);
            return socket;
        }
        catch (Exception error)
        {
            socket.Dispose();
            if (error is SocketException && !isAbstract && !Path.Exists(path))
                throw new IOException("there is no such socket. Check that the server is running, and its 'socket' setting.", error);
            throw;
        }
    }

    private static async Task<Socket> ConnectThroughProxyAsync(
        string proxy, MySqlHost host, MySqlOptions options, CancellationToken cancellationToken)
    {
        Socket? socket = null;
        try
        {
            socket = await ConnectTcpAsync(proxy, options.SocksProxyPort, options, cancellationToken).ConfigureAwait(false);
            using var stream = new NetworkStream(socket, ownsSocket: false);
            await Socks5.ConnectAsync(stream, host.Name, host.Port, cancellationToken).ConfigureAwait(false);
            return socket;
        }
        catch (Exception error)
        {
            socket?.Dispose();
            if (error is IOException)
                throw new IOException($"SOCKS proxy {new MySqlHost(proxy, options.SocksProxyPort)}: {error.Message}", error);
            throw;
        }
    }

    private static async Task<Socket> ConnectTcpAsync(string name, int port, MySqlOptions options, CancellationToken cancellationToken)
    {
        var addresses = await ResolveAsync(name, cancellationToken).ConfigureAwait(false);
        var local = options.LocalSocketAddress is { } from ? await ResolveAsync(from, cancellationToken).ConfigureAwait(false) : null;
        return await AddressRace.FirstAsync(
            addresses,
            (address, token) => ConnectAddressAsync(new IPEndPoint(address, port), local, options, token),
            options.TimeProvider,
            cancellationToken).ConfigureAwait(false);
    }

    private static async Task<IPAddress[]> ResolveAsync(string name, CancellationToken cancellationToken)
    {
        if (IPAddress.TryParse(name, out var address))
            return [address.IsIPv4MappedToIPv6 ? address.MapToIPv4() : address];

        try
        {
            // Not every resolver honours the token.
            var addresses = await Dns.GetHostAddressesAsync(name, cancellationToken).WaitAsync(cancellationToken).ConfigureAwait(false);
            return addresses.Length > 0 ? [.. addresses.Distinct()] : throw new SocketException((int)SocketError.NoData);
        }
        catch (Exception error) when (error is SocketException or ArgumentException)
        {
            throw new IOException($"the name '{name}' could not be resolved ({error.Message}). Check its spelling and your DNS.", error);
        }
    }

    private static async Task<Socket> ConnectAddressAsync(
        IPEndPoint remote, IPAddress[]? local, MySqlOptions options, CancellationToken cancellationToken)
    {
        var socket = new Socket(remote.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
        try
        {
            Configure(socket, options);
            if (local is not null)
                Bind(socket, local);
            await socket.ConnectAsync(remote, cancellationToken).ConfigureAwait(false);
            return socket;
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }

    private static void Bind(Socket socket, IPAddress[] local)
    {
        var address = Array.Find(local, candidate => candidate.AddressFamily == socket.AddressFamily)
            ?? throw new IOException("localSocketAddress is of the other IP version");
        try
        {
            socket.Bind(new IPEndPoint(address, 0));
        }
        catch (SocketException error)
        {
            throw new IOException($"localSocketAddress {address} cannot be used: {error.Message}", error);
        }
    }

    private static void Configure(Socket socket, MySqlOptions options)
    {
        socket.NoDelay = options.TcpNoDelay;
        socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive, options.TcpKeepAlive);
        if (options.TcpKeepAlive && options.TcpKeepAliveTime > TimeSpan.Zero)
        {
            var seconds = (int)Math.Min(Math.Ceiling(options.TcpKeepAliveTime.TotalSeconds), LongestKeepAliveSeconds);
            socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveTime, seconds);
        }

        if (options.TcpRcvBuf > 0)
            socket.ReceiveBufferSize = options.TcpRcvBuf;
        if (options.TcpSndBuf > 0)
            socket.SendBufferSize = options.TcpSndBuf;
        if (options.TcpTrafficClass > 0)
            SetTrafficClass(socket, options.TcpTrafficClass);
    }

    private static void SetTrafficClass(Socket socket, int trafficClass)
    {
        if (socket.AddressFamily == AddressFamily.InterNetwork)
        {
            socket.SetSocketOption(SocketOptionLevel.IP, SocketOptionName.TypeOfService, trafficClass);
        }
        else if (OperatingSystem.IsLinux() || OperatingSystem.IsMacOS())
        {
            // .NET has no name for IPV6_TCLASS, and its number differs by system. Windows sets it by QoS policy only.
            socket.SetRawSocketOption((int)ProtocolType.IPv6, OperatingSystem.IsLinux() ? 67 : 36, BitConverter.GetBytes(trafficClass));
        }
    }
}
