using System.Net;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Transport;

namespace Reactive.MySql.Tests.Transport;

[TestClass]
public class Socks5Tests
{
    private static MySqlOptions Through(int port) => MySqlOptions.Parse($"mysql://h?socksProxyHost=127.0.0.1&socksProxyPort={port}");

    [TestMethod]
    public async Task A_real_proxy_carries_the_link_and_reports_a_refusal()
    {
        await using var proxy = await SandboxSocksProxy.StartAsync();

        // The proxy tries one address of a name only.
        foreach (var name in new[] { "127.0.0.1", "::1", "localhost" })
        {
            using var server = new EchoServer(new IPEndPoint((await Dns.GetHostAddressesAsync(name))[0], 0));
            using var link = await Link.OpenAsync(new MySqlHost(name, server.Port), Through(proxy.Port), default);
            await EchoServer.ShouldEchoAsync(link.Stream);
            (await File.ReadAllTextAsync(proxy.LogFile)).Should().Contain($"{name}:{server.Port}");
        }

        using var closed = LinkTests.ClosedPort(out var port);
        await LinkTests.ShouldFailAsync(new("127.0.0.1", port), Through(proxy.Port), "*SOCKS proxy*host refused*");
    }

    [TestMethod, TestCategory("Unit")]
    public async Task A_proxy_that_is_down_is_named()
    {
        using var closed = LinkTests.ClosedPort(out var port);
        await LinkTests.ShouldFailAsync(new("localhost", port), Through(port), $"*SOCKS proxy 127.0.0.1:{port}*refused*");
    }

    [TestMethod, TestCategory("Unit")]
    [DataRow("4854", "*does not speak SOCKS5*")]
    [DataRow("05FF", "*asks for a login*StreamFactory*")]
    [DataRow("05", "*closed the connection*")]
    public async Task A_proxy_that_cannot_be_used_says_why(string answer, string message)
    {
        using var proxy = new EchoServer(open: async stream =>
        {
            await stream.ReadExactlyAsync(new byte[3]);
            await stream.WriteAsync(Convert.FromHexString(answer));
            return Stream.Null;
        });
        await LinkTests.ShouldFailAsync(proxy.Host, Through(proxy.Port), message);
    }
}
