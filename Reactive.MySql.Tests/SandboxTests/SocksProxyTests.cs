using System.Net;
using System.Net.Sockets;
using Reactive.MySql.Sandbox;

namespace Reactive.MySql.Tests.SandboxTests;

[TestClass]
public sealed class SocksProxyTests
{
    [TestMethod]
    [DataRow(null, null, (byte)0)]
    [DataRow("user", "secret", (byte)2)]
    public async Task The_proxy_asks_for_a_password_only_when_it_has_one(string user, string password, byte method)
    {
        await using var proxy = await SandboxSocksProxy.StartAsync(user, password);
        using var client = new TcpClient();
        await client.ConnectAsync(IPAddress.Loopback, proxy.Port);

        client.GetStream().Write([5, 2, 0, 2]);
        byte[] choice = new byte[2];
        await client.GetStream().ReadExactlyAsync(choice);

        choice.Should().Equal(5, method);
    }
}
