using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace Reactive.MySql.Transport;

/// <summary>The CONNECT request of RFC 1928. Names go to the proxy unresolved, since often only it can resolve them.</summary>
internal static class Socks5
{
    private const byte Version = 5;
    private const byte NoAuthentication = 0;
    private const byte Connect = 1;
    private const byte IPv4 = 1;
    private const byte DomainName = 3;
    private const byte IPv6 = 4;

    public static async Task ConnectAsync(Stream proxy, string name, int port, CancellationToken cancellationToken)
    {
        await proxy.WriteAsync(new byte[] { Version, 1, NoAuthentication }, cancellationToken).ConfigureAwait(false);
        var method = await ReadAsync(proxy, 2, cancellationToken).ConfigureAwait(false);
        if (method[0] != Version)
            throw NotSocks();
        if (method[1] != NoAuthentication)
            throw new IOException("it asks for a login, which the driver cannot give. Open the tunnel in MySqlOptions.StreamFactory.");

        byte[] request = [Version, Connect, 0, .. Address(name), (byte)(port >> 8), (byte)port];
        await proxy.WriteAsync(request, cancellationToken).ConfigureAwait(false);
        var reply = await ReadAsync(proxy, 4, cancellationToken).ConfigureAwait(false);
        if (reply[0] != Version)
            throw NotSocks();
        if (reply[1] != 0)
            throw new IOException($"{Refusal(reply[1])}. Check the host and port as the proxy sees them.");

        // The server's greeting may follow at once, so not a byte more than the reply is read.
        var addressLength = reply[3] switch
        {
            IPv4 => 4,
            IPv6 => 16,
            DomainName => (await ReadAsync(proxy, 1, cancellationToken).ConfigureAwait(false))[0],
            _ => throw NotSocks(),
        };
        await ReadAsync(proxy, addressLength + sizeof(ushort), cancellationToken).ConfigureAwait(false);
    }

    private static byte[] Address(string name)
    {
        if (IPAddress.TryParse(name, out var address))
            return [address.AddressFamily == AddressFamily.InterNetwork ? IPv4 : IPv6, .. address.GetAddressBytes()];

        var ascii = Encoding.ASCII.GetBytes(Ascii.IsValid(name) ? name : new IdnMapping().GetAscii(name));
        return ascii.Length <= byte.MaxValue
            ? [DomainName, (byte)ascii.Length, .. ascii]
            : throw new IOException("the host name is longer than 255 characters.");
    }

    private static async Task<byte[]> ReadAsync(Stream proxy, int count, CancellationToken cancellationToken)
    {
        var bytes = new byte[count];
        var read = await proxy.ReadAtLeastAsync(bytes, count, throwOnEndOfStream: false, cancellationToken).ConfigureAwait(false);
        return read == count ? bytes : throw new IOException("it closed the connection. Check that it is a SOCKS5 proxy that admits you.");
    }

    private static IOException NotSocks() => new("it does not speak SOCKS5. Check socksProxyHost and socksProxyPort.");

    private static string Refusal(byte code) => code switch
    {
        2 => "its rules do not allow the connection",
        3 => "the network is unreachable",
        4 => "the host is unreachable",
        5 => "the host refused the connection",
        6 => "the connection timed out",
        8 => "it does not support this kind of address",
        _ => $"it failed with code {code}",
    };
}
