using System.Net.Sockets;
using System.Security.Cryptography;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Protocol.Classic;

/// <summary>Cloud logins on real servers: a token goes as the clear password, through TLS or a tunnel.</summary>
[TestClass]
public sealed class TokenLoginTests
{
    private static Sql Who => $"SELECT SUBSTRING_INDEX(CURRENT_USER(), '@', 1)";

    [TestMethod]
    public async Task Each_connection_sends_a_fresh_long_token_through_TLS_or_a_declared_tunnel_and_no_other_way()
    {
        await using var server = await SandboxServer.StartMySqlAsync(new() { ClearTextPlugin = true });
        await server.ExecuteAsync("CREATE USER cloud IDENTIFIED WITH cleartext_plugin_server AS 'none'; GRANT ALL ON test.* TO cloud");
        List<string> issued = [];
        MySqlClient Client(string options, int length, bool isValid = true) => MySqlClient.Create(
            MySqlOptions.Parse($"{server.Url}?heartbeatInterval=0&{options}") with
            {
                User = "cloud",
                PasswordProvider = async (host, token) =>
                {
                    issued.Add($"{host}/?Action=connect&Signature=%2F{RandomNumberGenerator.GetHexString(length)}");
                    if (isValid)
                        await server.ExecuteAsync($"ALTER USER cloud IDENTIFIED WITH cleartext_plugin_server AS '{issued[^1]}'", token);
                    return issued[^1];
                },
            });

        foreach ((string options, int length) in new[]
        {
            ("sslMode=Required", 1000), ("sslMode=Required&defaultAuthenticationPlugin=mysql_clear_password", 2500),
            ("sslMode=Disabled&privateTransport=true", 16_000),
        })
        {
            await using MySqlClient db = Client(options, length);
            await using MySqlSession first = await db.OpenSessionAsync(), second = await db.OpenSessionAsync();
            (await second.ScalarAsync<string>(Who)).Should().Be("cloud");
        }

        issued.Should().HaveCount(6);
        await using MySqlClient bare = Client("sslMode=Disabled", 100), expired = Client("sslMode=Required", 100, isValid: false);
        var withheld = await Assert.ThrowsAsync<MySqlLoginException>(() => bare.PingAsync());
        var denied = await Assert.ThrowsAsync<MySqlLoginException>(() => expired.PingAsync());
        withheld.Message.Should().Contain("privateTransport=true");
        denied.Code.Should().Be(MySqlErrorCode.AccessDenied);
        $"{withheld} {denied} {expired} {expired.Options}".Should().NotContain("Signature");
    }

    [TestMethod]
    [DataRow("caching_sha2_password"), DataRow("sha256_password")]
    public async Task A_declared_tunnel_may_fetch_the_key_that_a_first_login_needs(string plugin)
    {
        SandboxServer server = await TestServers.MySqlAsync();
        string user = Scratch.Name("u");
        await server.CreateUserAsync(user, "pw", plugin);
        await using var db = MySqlClient.Create(
            MySqlOptions.Parse($"{server.Url}?sslMode=Disabled&privateTransport=true") with { User = user, Password = "pw" });

        (await db.ScalarAsync<string>(Who)).Should().Be(user);
    }

    [TestMethod, OnTargets(Target.Binary, Target.X)]
    public async Task A_declared_tunnel_leaves_TLS_and_its_checks_as_they_are(Target target)
    {
        if (!target.Has(Feature.Tls))
        {
            await using MySqlClient required = await target.ClientAsync("privateTransport=true&sslMode=Required");
            (await Assert.ThrowsAsync<MySqlException>(() => required.PingAsync())).Code.Should().Be(MySqlErrorCode.TlsError);
            return;
        }

        await using MySqlClient preferred = await target.ClientAsync("privateTransport=true&sslMode=Preferred");
        await using MySqlClient verified = await target.ClientAsync("privateTransport=true&sslMode=VerifyFull");

        Row cipher = await preferred.Query($"SHOW STATUS LIKE {(target == Target.X ? "Mysqlx_ssl_cipher" : "Ssl_cipher")}").SingleAsync();
        cipher.Get<string>(1).Should().NotBeEmpty();
        var refusal = await Assert.ThrowsAsync<MySqlException>(() => verified.PingAsync());
        refusal.Code.Should().Be(MySqlErrorCode.TlsError);
        refusal.Message.Should().Contain("sslCa").And.Contain("cloud provider");
    }

    [TestMethod]
    public async Task The_X_Protocol_sends_the_password_through_a_declared_tunnel_where_the_server_takes_it()
    {
        SandboxServer server = await TestServers.MySqlAsync();
        string user = Scratch.Name("u");
        await server.CreateUserAsync(user, "pw", "caching_sha2_password");
        async ValueTask<Stream> OpenTunnelAsync(MySqlHost host, CancellationToken token)
        {
            var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
            await socket.ConnectAsync(new UnixDomainSocketEndPoint(server.XSocketPath), token);
            return new NetworkStream(socket, ownsSocket: true);
        }

        MySqlClient Client(string options, bool endsAtSocket) => MySqlClient.Create(
            MySqlOptions.Parse($"{server.XUrl}?sslMode=Disabled&{options}") with
            {
                User = user,
                Password = "pw",
                StreamFactory = endsAtSocket ? OpenTunnelAsync : null,
            });

        await using MySqlClient undeclared = Client("xdevapi.auth=PLAIN", endsAtSocket: true);
        await using MySqlClient overTcp = Client("xdevapi.auth=PLAIN&privateTransport=true", endsAtSocket: false);
        await using MySqlClient declared = Client("privateTransport=true", endsAtSocket: true);

        (await Assert.ThrowsAsync<MySqlLoginException>(() => undeclared.PingAsync())).Message.Should().Contain("privateTransport=true");
        (await Assert.ThrowsAsync<MySqlLoginException>(() => overTcp.PingAsync())).Message.Should().Contain("sslMode=Required");
        (await declared.ScalarAsync<string>(Who)).Should().Be(user);
    }
}
