using System.Text;
using Reactive.MySql.Protocol.Classic;
using Reactive.MySql.Tests.Reliability.Scripts;
using Reactive.MySql.Transport;
using static Reactive.MySql.Tests.Protocol.Classic.ServerPackets;

namespace Reactive.MySql.Tests.Protocol.Classic;

/// <summary>Logins that no free server has, and requests that no sound server makes.</summary>
[TestClass, TestCategory("Unit")]
public sealed class ScriptedLoginTests : IDisposable
{
    private const string OpenId = "authentication_openid_connect_client";

    // Each script ends in an error of its own, which shows that the client played its part up to there.
    private static readonly byte[] Curtain = Error(1045, "End of the script.", "28000");
    private static readonly string Token = $"eyJ{new string('t', 297)}";
    private static readonly string TokenMessage = $"\u0001\u00fc\u002c\u0001{Token}";

    private readonly string _file = Path.GetTempFileName();

    public void Dispose() => File.Delete(_file);

    [TestMethod]
    [DataRow("utf-8"), DataRow("utf-16")]
    public async Task OpenID_Connect_reads_its_file_anew_for_each_connection(string encoding)
    {
        ScriptedServer server = AskingFor(OpenId);
        await using (server)
        {
            await using MySqlClient db = Refusals.Client("mysql", server.Port, $"privateTransport=true&idTokenFile={_file}");
            foreach (string token in new[] { "first", Token })
            {
                await File.WriteAllTextAsync(_file, $"{token}\r\n", Encoding.GetEncoding(encoding));
                (await Assert.ThrowsAsync<MySqlLoginException>(() => db.PingAsync())).Message.Should().StartWith("End of the script");
            }
        }

        server.Heard.Should().Contain("\u0007\0\0\u0003\u0001\u0005first").And.Contain($"\u0030\u0001\0\u0003{TokenMessage}");
    }

    [TestMethod]
    public async Task OpenID_Connect_takes_its_token_from_the_password_provider_and_can_go_first()
    {
        var server = ScriptedServer.Saying(Packets(0, Greeting()), Packets(2, Curtain));
        await using (server)
        {
            await using var db = MySqlClient.Create(
                MySqlOptions.Parse($"mysql://u@127.0.0.1:{server.Port}?privateTransport=true&defaultAuthenticationPlugin={OpenId}") with
                {
                    PasswordProvider = (_, _) => ValueTask.FromResult(Token),
                });
            (await Assert.ThrowsAsync<MySqlLoginException>(() => db.PingAsync())).ToString().Should().NotContain(Token);
        }

        server.Heard.Should().Contain($"u\0\u00fc\u0030\u0001{TokenMessage}{OpenId}\0");
    }

    [TestMethod]
    public async Task OpenID_Connect_can_be_the_second_factor()
    {
        await File.WriteAllTextAsync(_file, Token);
        var server = ScriptedServer.Saying(
            Packets(0, Greeting(capabilities: Modern | Capabilities.MultiFactorAuthentication)),
            Packets(2, [2, .. Bytes(OpenId), 0]), Packets(4, Curtain));

        (await server.IsRefusedAsync("mysql", $"privateTransport=true&idTokenFile={_file}", "End of*")).Should().EndWith(TokenMessage);
    }

    [TestMethod]
    public async Task OpenID_Connect_needs_a_token_and_a_private_link()
    {
        await File.WriteAllTextAsync(_file, Token);

        (await AskingFor(OpenId).IsRefusedAsync("mysql", $"idTokenFile={_file}", "*in clear*privateTransport*")).Should().NotContain(Token);
        await AskingFor(OpenId).IsRefusedAsync("mysql", "privateTransport=true&password=", "*needs an ID token*idTokenFile*");
    }

    [TestMethod]
    public async Task A_declared_tunnel_does_not_excuse_a_server_without_the_required_TLS() =>
        (await AskingFor("mysql_clear_password").IsRefusedAsync("mysql", "privateTransport=true&sslMode=Required", "*does not offer TLS*"))
            .Should().BeEmpty();

    [TestMethod]
    public Task A_token_that_does_not_fit_an_old_servers_first_message_is_refused() =>
        ScriptedServer.Saying(Packets(0, Greeting(capabilities: Modern & ~Capabilities.LongAuthenticationData))).IsRefusedAsync(
            "mysql", $"privateTransport=true&defaultAuthenticationPlugin=mysql_clear_password&password={Token}",
            "*Remove defaultAuthenticationPlugin*");

    [TestMethod]
    public void A_useless_token_file_is_explained_without_its_name()
    {
        static string Fault(string path) => Assert.Throws<MySqlLoginException>(() => TokenFile.Read(path)).ToString();

        Fault(Token).Should().Contain("does not exist").And.NotContain(Token);
        Fault(Path.GetTempPath()).Should().Contain("folder");
        Fault(_file).Should().Contain("is empty");
        File.WriteAllText(_file, new string('t', 70_000));
        Fault(_file).Should().Contain("64 KiB");
    }

    [TestMethod]
    [DataRow("500b01", "*more than 1048576 rounds*"), DataRow("502001", "*more than 1048576 rounds*")]
    [DataRow("50ff01", "*more than 1048576 rounds*")]
    [DataRow("5000", "*unexpected message*"), DataRow("510001", "*unexpected message*")]
    public Task Parsec_refuses_a_salt_that_is_too_costly_or_malformed(string salt, string message) =>
        ScriptedServer.Saying(Packets(0, Greeting()), Packets(2, Switch("parsec")), Packets(4, Convert.FromHexString(salt)))
            .IsRefusedAsync("mysql", "", message);

    [TestMethod]
    public Task Parsec_counts_the_cost_over_the_whole_login() => ScriptedServer.Saying(
            Packets(0, Greeting()), Packets(2, Switch("parsec")), Packets(4, [0x50, 0, 1]),
            Packets(6, Switch("parsec")), Packets(8, [0x50, 10, 1]))
        .IsRefusedAsync("mysql", "", "*more than 1048576 rounds*");

    private static byte[] Switch(string plugin) => [0xFE, .. Bytes(plugin), 0, .. new byte[32]];

    private static ScriptedServer AskingFor(string plugin) =>
        ScriptedServer.Saying(Packets(0, Greeting()), Packets(2, Switch(plugin)), Packets(4, Curtain));
}
