using System.Net.Security;
using System.Security.Authentication;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Reactive.MySql.Tests.Support;
using Reactive.MySql.Transport;
using static Reactive.MySql.Tests.Transport.TestPki;

namespace Reactive.MySql.Tests.Transport;

[TestClass]
public class TlsHandshakeTests
{
    private static MySqlOptions Trusting(X509Certificate2 authority, MySqlSslMode mode = MySqlSslMode.VerifyFull) =>
        new() { SslCa = Pem(authority), SslMode = mode };

    [TestMethod, TestCategory("Unit")]
    [DataRow(MySqlSslMode.Preferred)]
    [DataRow(MySqlSslMode.Required)]
    public async Task The_modes_that_do_not_verify_take_any_certificate(MySqlSslMode mode)
    {
        using var server = Serve(Issue("Expired", OtherRoot, "elsewhere", days: -1));
        await ShouldConnectAsync(server, new() { SslMode = mode });
    }

    [TestMethod, TestCategory("Unit")]
    public void On_Windows_an_unknown_issuer_may_be_a_root_that_was_never_fetched()
    {
        TlsHandshake.SystemTrustRemedy(isWindows: true).Should().ContainAll("sslCa", "Windows fetches");
        TlsHandshake.SystemTrustRemedy(isWindows: false).Should().Contain("sslCa").And.NotContain("Windows");
    }

    [TestMethod, TestCategory("Unit")]
    public async Task Only_VerifyFull_checks_the_name()
    {
        using var server = Serve(Server);
        await ShouldConnectAsync(server, Trusting(Root));
        await ShouldConnectAsync(server, Trusting(Root, MySqlSslMode.VerifyCA), "127.0.0.1");
        await ShouldRefuseAsync(server, Trusting(Root), "*for 'localhost', not for '127.0.0.1'*VerifyCA*", "127.0.0.1");
    }

    [TestMethod, TestCategory("Unit")]
    public async Task An_address_in_the_certificate_passes_VerifyFull()
    {
        using var server = Serve(Issue("By address", Root, "127.0.0.1"));
        await ShouldConnectAsync(server, Trusting(Root), "127.0.0.1");
    }

    [TestMethod, TestCategory("Unit")]
    public async Task An_unknown_authority_is_refused_also_after_a_connection_that_did_not_verify()
    {
        using var server = Serve(Server);
        await ShouldConnectAsync(server, new());
        await ShouldRefuseAsync(server, new() { SslMode = MySqlSslMode.VerifyCA }, "*'CN=Root'*this system trusts*sslCa*");
        await ShouldRefuseAsync(server, Trusting(OtherRoot), "*not among the authorities in sslCa*");
    }

    [TestMethod, TestCategory("Unit")]
    public async Task An_expired_certificate_is_refused_with_its_dates()
    {
        using var server = Serve(Issue("Expired", Root, "localhost", days: -1));
        await ShouldRefuseAsync(server, Trusting(Root), "*expired*Renew*");
    }

    [TestMethod, TestCategory("Unit")]
    public async Task Any_certificate_of_the_chain_can_be_the_anchor()
    {
        var leaf = Issue("Leaf", Intermediate, "localhost");
        using var server = Serve(leaf);
        foreach (var anchor in new[] { Root, Intermediate, leaf })
            await ShouldConnectAsync(server, Trusting(anchor));
    }

    [TestMethod, TestCategory("Unit")]
    public async Task An_issuer_with_the_trusted_name_and_another_key_is_refused()
    {
        foreach (var anchor in new[] { Root, Intermediate })
        {
            var namesake = Issue(anchor.GetNameInfo(X509NameType.SimpleName, false), null, isAuthority: true);
            using var server = Serve(Issue("Leaf", namesake, "localhost"));
            await ShouldRefuseAsync(server, Trusting(anchor), "*certificate*refused*");
        }
    }

    [TestMethod, TestCategory("Unit")]
    public async Task A_trusted_certificate_that_is_no_authority_vouches_for_no_other()
    {
        using var key = ECDsa.Create();
        using var signer = Server.GetECDsaPrivateKey();
        var issued = new CertificateRequest("CN=localhost", key, HashAlgorithmName.SHA256)
            .Create(Server.SubjectName, X509SignatureGenerator.CreateForECDsa(signer), Server.NotBefore, Server.NotAfter, [1]);
        using var server = Serve(X509CertificateLoader.LoadPkcs12(issued.CopyWithPrivateKey(key).Export(X509ContentType.Pkcs12), null));
        await ShouldRefuseAsync(server, Trusting(Server), "*certificate*refused*");
    }

    [TestMethod]
    public async Task The_certificates_that_MySQL_makes_pass_VerifyCA_with_its_ca_file()
    {
        var mysql = await TestServers.MySqlAsync();
        var options = new MySqlOptions { SslCa = mysql.CaFile, SslMode = MySqlSslMode.VerifyCA };
        using var link = await Link.OpenAsync(new MySqlHost("127.0.0.1", mysql.Port), options, default);
        var header = new byte[4];
        await link.Stream.ReadExactlyAsync(header);
        await link.Stream.ReadExactlyAsync(new byte[header[0]]);
        byte[] sslRequest = [32, 0, 0, 1, 0x00, 0x8A, 0, 0, 0, 0, 0, 1, 45, .. new byte[23]];
        await link.Stream.WriteAsync(sslRequest);

        await link.StartTlsAsync(default);

        ((SslStream)link.Stream).RemoteCertificate.Subject.Should().Contain("Auto_Generated");
    }

    [TestMethod, TestCategory("Unit")]
    [OSCondition(OperatingSystems.Linux)]
    [DataRow("tlsVersions=TLSv1.2&sslCipher=ECDHE-ECDSA-AES128-GCM-SHA256", TlsCipherSuite.TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256)]
    [DataRow("tlsVersions=TLSv1.3&enabledSSLCipherSuites=TLS_CHACHA20_POLY1305_SHA256", TlsCipherSuite.TLS_CHACHA20_POLY1305_SHA256)]
    public async Task The_chosen_version_and_cipher_suite_are_used(string query, TlsCipherSuite suite)
    {
        using var server = Serve(Server);
        var options = MySqlOptions.Parse($"mysql://h?{query}");
        using var link = await ConnectAsync(server, options);
        var tls = (SslStream)link.Stream;
        (tls.SslProtocol, tls.NegotiatedCipherSuite).Should().Be((options.TlsVersions, suite));
    }

    [TestMethod, TestCategory("Unit")]
    [OSCondition(OperatingSystems.Linux)]
    public async Task No_shared_version_is_a_refusal_that_names_the_option()
    {
#pragma warning disable CA5398 // The test needs a server that speaks one version only.
        using var server = Serve(Server, settings => settings.EnabledSslProtocols = SslProtocols.Tls13);
#pragma warning restore CA5398
        await ShouldRefuseAsync(server, MySqlOptions.Parse("TlsVersion=Tls12"), "*handshake*tlsVersions*");
    }

    [TestMethod, TestCategory("Unit")]
    public async Task A_link_cut_in_the_handshake_is_a_transient_failure()
    {
        using var server = new EchoServer(open: _ => Task.FromResult(Stream.Null));
        await FluentActions.Awaiting(() => ConnectAsync(server, new()))
            .Should().ThrowAsync<MySqlConnectionException>().WithMessage("*lost*");
    }

    [TestMethod, TestCategory("Unit")]
    public async Task A_silent_server_is_left_by_the_token()
    {
        using var cancel = new CancellationTokenSource();
        using var server = new EchoServer(open: async stream =>
        {
            await stream.ReadExactlyAsync(new byte[1]);
            await cancel.CancelAsync();
            await stream.CopyToAsync(Stream.Null);
            return stream;
        });
        using var link = await Link.OpenAsync(server.Host, new(), default);
        await link.Awaiting(link => link.StartTlsAsync(cancel.Token)).Should().ThrowAsync<OperationCanceledException>();
    }
}
