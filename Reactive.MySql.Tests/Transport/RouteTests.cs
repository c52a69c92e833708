using System.IO.Pipes;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Transport;

/// <summary>Each way to reach a real server, from the URL to a query.</summary>
[TestClass]
public sealed class RouteTests
{
    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task A_Unix_socket_and_IPv6_reach_the_server(Target target)
    {
        SandboxServer server = await target.ServerAsync();

        (await PeerAsync($"mysql://test:test@(socket={server.SocketPath})/test")).Should().Be("localhost");
        (await PeerAsync($"Server={server.SocketPath};User ID=test;Password=test")).Should().Be("localhost");
        if (Socket.OSSupportsIPv6 && await server.ExecuteAsync("SELECT @@bind_address LIKE '%::1%'") == "1")
            (await PeerAsync($"mysql://test:test@[::1]:{server.Port}/test")).Should().MatchRegex(@":\d+$");
        else
            await Assert.ThrowsAsync<MySqlConnectionException>(() => PeerAsync($"mysql://test:test@[::1]:{server.Port}/test"));
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task A_named_pipe_carries_a_session(Target target)
    {
        SandboxServer server = await target.ServerAsync();
        string name = Scratch.Name("pipe");
        await using var pipe = new NamedPipeServerStream(name, PipeDirection.InOut, 1, PipeTransmissionMode.Byte, PipeOptions.Asynchronous);
        using var tcp = new TcpClient();
        Task relay = RelayAsync();

        string peer = await PeerAsync($"mysql://test:test@(protocol=pipe,pipe={name})/test?allowPublicKeyRetrieval=true");

        peer.Should().EndWith($":{((System.Net.IPEndPoint)tcp.Client.LocalEndPoint).Port}");
        await relay;

        async Task RelayAsync()
        {
            await pipe.WaitForConnectionAsync();
            await tcp.ConnectAsync("127.0.0.1", server.Port);
            await Task.WhenAny(pipe.CopyToAsync(tcp.GetStream()), tcp.GetStream().CopyToAsync(pipe));
            pipe.Disconnect();
        }
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Needs = Feature.Tls)]
    public async Task A_SOCKS_proxy_and_a_stream_factory_carry_TLS(Target target)
    {
        SandboxServer server = await target.ServerAsync();
        await using var socks = await SandboxSocksProxy.StartAsync();
        await using var proxied = MySqlClient.Create($"{server.Url}?sslMode=Required&socksProxyHost=127.0.0.1&socksProxyPort={socks.Port}");
        await using var tunnelled = MySqlClient.Create(MySqlOptions.Parse("mysql://test:test@127.0.0.1:1/test?sslMode=Required") with
        {
            StreamFactory = async (_, token) =>
            {
                var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
                await socket.ConnectAsync("127.0.0.1", server.Port, token);
                return new NetworkStream(socket, ownsSocket: true);
            },
        });

        (await SessionValueAsync(proxied, "Ssl_cipher")).Should().NotBeEmpty();
        (await SessionValueAsync(tunnelled, "Ssl_cipher")).Should().NotBeEmpty();
        await Eventually.TrueAsync(() => File.ReadAllText(socks.LogFile).Contains($":{server.Port}"));
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Needs = Feature.Tls)]
    public async Task Each_sslMode_checks_what_it_promises_and_a_client_certificate_logs_in(Target target)
    {
        using SandboxCertificateAuthority authority = new(), stranger = new("Stranger");
        using var files = new TestPki();
        var options = new SandboxOptions { Certificate = authority.Issue("server", "localhost") };
        await using var server = await target.Kind().StartAsync(options);
        await server.ExecuteAsync("CREATE USER holder REQUIRE SUBJECT '/CN=holder'");
        SandboxCertificate client = authority.Issue("holder");
        using var pair = X509Certificate2.CreateFromPem(client.CertificatePem, client.KeyPem);
        using var root = X509Certificate2.CreateFromPem(authority.CaPem);
        string ca = files.Write("ca.pem", authority.CaPem), otherCa = files.Write("other.pem", stranger.CaPem);
        string trustStore = files.Write("trust.p12", root.Export(X509ContentType.Pkcs12, "t")), keyStore = files.Write("key.p12", pair.Export(X509ContentType.Pkcs12, "k"));

        (await ValueAsync("sslMode=Disabled&allowPublicKeyRetrieval=true")).Should().BeEmpty();
        (await ValueAsync("useSSL=false&allowPublicKeyRetrieval=true")).Should().BeEmpty();
        (await ValueAsync("")).Should().Be("TLSv1.3");
        (await ValueAsync("sslMode=Required&tlsVersions=TLSv1.2")).Should().Be("TLSv1.2");
        (await ValueAsync("enabledSSLCipherSuites=TLS_AES_128_GCM_SHA256", "Ssl_cipher")).Should().Be("TLS_AES_128_GCM_SHA256");
        (await ValueAsync($"sslMode=VerifyCA&sslCa={ca}")).Should().NotBeEmpty();
        (await ValueAsync($"sslMode=VerifyFull&sslCa={ca}", authorityPart: "test:test@localhost")).Should().NotBeEmpty();
        (await ValueAsync($"useSSL=true&verifyServerCertificate=true&trustCertificateKeyStoreUrl={trustStore}&trustCertificateKeyStorePassword=t")).Should().NotBeEmpty();
        foreach (string refused in new[] { $"sslMode=VerifyCA&sslCa={otherCa}", $"sslMode=VerifyFull&sslCa={ca}", "useSSL=true&verifyServerCertificate=true" })
            (await Assert.ThrowsAsync<MySqlException>(() => ValueAsync(refused))).Code.Should().Be(MySqlErrorCode.TlsError);

        const string Holder = "holder@127.0.0.1";
        await Assert.ThrowsAsync<MySqlLoginException>(() => ValueAsync("", authorityPart: Holder));
        (await ValueAsync($"sslCert={files.Write("c.pem", client.CertificatePem)}&sslKey={files.Write("k.pem", client.KeyPem)}", authorityPart: Holder)).Should().NotBeEmpty();
        (await ValueAsync($"clientCertificateKeyStoreUrl={keyStore}&clientCertificateKeyStorePassword=k", authorityPart: Holder)).Should().NotBeEmpty();

        async Task<string> ValueAsync(string query, string status = "Ssl_version", string authorityPart = "test:test@127.0.0.1")
        {
            await using var db = MySqlClient.Create($"mysql://{authorityPart}:{server.Port}?{query}");
            return await SessionValueAsync(db, status);
        }
    }

    [TestMethod]
    public async Task A_server_without_TLS_serves_Preferred_and_fails_Required()
    {
        await using var server = await SandboxServer.StartMariaDbAsync(new() { Arguments = ["--skip-ssl"] });

        (await PeerAsync(server.Url)).Should().NotBeEmpty();
        (await Assert.ThrowsAsync<MySqlException>(() => PeerAsync($"{server.Url}?requireSSL=true"))).Message.Should().Contain("does not offer TLS");
    }

    [TestMethod, OnTargets(Except = [Target.Text, Target.MariaDbText])]
    public async Task ConnectTimeout_and_socketTimeout_end_the_wait_for_a_silent_server(Target target)
    {
        var time = new TestClock();
        await using var proxy = await target.ProxyAsync();
        string url = $"{(target == Target.X ? proxy.XUrl : proxy.Url)}?connectTimeout=2000&socketTimeout=3000&autoReconnect=false";
        await using var db = MySqlClient.Create(MySqlOptions.Parse(url) with { TimeProvider = time });
        await using var session = await db.OpenSessionAsync();
        proxy.Freeze();

        Task query = session.ScalarAsync<int>($"SELECT 1"), open = db.OpenSessionAsync();
        await Eventually.TrueAsync(() =>
        {
            time.Advance(TimeSpan.FromSeconds(1));
            return query.IsCompleted && open.IsCompleted;
        });

        (await Assert.ThrowsAsync<MySqlConnectionException>(() => query)).Message.Should().Contain("3000 ms (socketTimeout)");
        (await Assert.ThrowsAsync<MySqlException>(() => open)).Message.Should().Contain("connectTimeout");
        proxy.Thaw();
    }

    [TestMethod]
    public async Task A_prepare_that_outlasts_socketTimeout_fails_and_is_not_tried_on_other_connections()
    {
        var time = new TestClock();
        await using var proxy = await Target.Binary.ProxyAsync();
        await using var db = MySqlClient.Create(
            MySqlOptions.Parse($"{proxy.Url}?socketTimeout=3000&heartbeatInterval=0") with { TimeProvider = time });
        await using (MySqlSession first = await db.OpenSessionAsync(), second = await db.OpenSessionAsync())
            await Task.WhenAll(first.PingAsync(), second.PingAsync());

        Fault freeze = proxy.FreezeAfter(FaultDirection.ToClient, 0);
        Task query = db.ScalarAsync<int>($"SELECT {1}");
        await freeze.Triggered.WaitAsync(Eventually.Patience);
        time.Advance(TimeSpan.FromSeconds(3));

        (await Assert.ThrowsExactlyAsync<MySqlConnectionException>(() => query.WaitAsync(Eventually.Patience)))
            .Message.Should().Contain("socketTimeout").And.Contain("needs longer");
        proxy.Thaw();
    }

    private static async Task<string> SessionValueAsync(MySqlClient db, string status) =>
        await db.Query($"SHOW SESSION STATUS LIKE {status}", row => row.Get<string>(1)).SingleAsync();

    private static async Task<string> PeerAsync(string url)
    {
        await using var db = MySqlClient.Create(url);
        return await db.ScalarAsync<string>(
            $"SELECT host FROM {Scratch.Processes} WHERE id = CONNECTION_ID()");
    }
}
