using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using Reactive.MySql.Transport;
using static Reactive.MySql.Tests.Transport.TestPki;

namespace Reactive.MySql.Tests.Transport;

[TestClass, TestCategory("Unit")]
public sealed class CertificatesTests : IDisposable
{
    private static readonly X509Certificate2 Client = Issue("Client", Intermediate);
    private static readonly string ClientKey = Client.GetECDsaPrivateKey().ExportPkcs8PrivateKeyPem();
    private static readonly string EncryptedClientKey = Client.GetECDsaPrivateKey()
        .ExportEncryptedPkcs8PrivateKeyPem("sesame", new PbeParameters(PbeEncryptionAlgorithm.Aes128Cbc, HashAlgorithmName.SHA256, 10));

    private readonly TestPki _pki = new();

    public void Dispose() => _pki.Dispose();

    [TestMethod]
    public void Authorities_are_read_however_the_file_was_saved()
    {
        var bundle = Pem(OtherRoot, Root);
        byte[][] files =
        [
            Encoding.UTF8.GetBytes($"# Société\n{bundle}"),
            Encoding.UTF8.GetBytes($"\uFEFF{Pem(OtherRoot).TrimEnd()}\uFEFF{Pem(Root)}".ReplaceLineEndings("\r\n")),
            Encoding.UTF8.GetBytes($"\"{bundle.ReplaceLineEndings("\\n")}\""),
            Encoding.UTF8.GetBytes(bundle.ReplaceLineEndings(" \r    ")),
            Encoding.Unicode.GetBytes($"\uFEFF{bundle}"),
            Encoding.BigEndianUnicode.GetBytes(bundle),
            new X509Certificate2Collection { OtherRoot, Root }.Export(X509ContentType.Pkcs12, "sesame"),
        ];
        foreach (var file in files)
            Certificates.LoadAuthorities(_pki.Write("ca", file), "sesame").Select(ca => ca.Subject)
                .Should().BeEquivalentTo("CN=Other root", "CN=Root");
    }

    [TestMethod]
    public void A_file_is_named_by_path_or_by_file_URL()
    {
        var path = _pki.Write("ca.der", Root.RawData);
        var url = new Uri(path);
        foreach (var location in new[] { path, url.AbsoluteUri, $"file:{url.AbsolutePath}", $"file://localhost{url.AbsolutePath}" })
            Certificates.LoadAuthorities(location, null).Single().Subject.Should().Be("CN=Root");
    }

    [TestMethod]
    public async Task A_file_is_parsed_once_until_it_is_rotated()
    {
        using var server = Serve(Server);
        var options = new MySqlOptions { SslCa = _pki.Write("ca.pem", Pem(Root)) };
        await ShouldConnectAsync(server, options);
        Certificates.LoadAuthorities(options.SslCa, null).Should().BeSameAs(Certificates.LoadAuthorities(options.SslCa, null));

        var written = File.GetLastWriteTimeUtc(options.SslCa);
        File.SetLastWriteTimeUtc(_pki.Write("ca.pem", Pem(OtherRoot)), written);

        await ShouldRefuseAsync(server, options, "*not among the authorities*");
    }

    [TestMethod]
    public async Task The_client_shows_its_certificate_from_each_format()
    {
        var chain = _pki.Write("chain.pem", Pem(Intermediate, Client));
        var issuer = X509CertificateLoader.LoadCertificate(Intermediate.RawData);
        var pkcs12 = new X509Certificate2Collection { Client, issuer }.Export(X509ContentType.Pkcs12, "sesame");
        MySqlOptions[] forms =
        [
            new() { SslCert = chain, SslKey = _pki.Write("key.pem", Encoding.Unicode.GetBytes(ClientKey)) },
            new() { SslCert = chain, SslKey = _pki.Write("key.p8", EncryptedClientKey), ClientCertificateKeyStorePassword = "sesame" },
            new() { SslCert = _pki.Write("both.pem", ClientKey + Pem(Client, Intermediate)) },
            new() { SslCert = _pki.Write("client.p12", pkcs12), ClientCertificateKeyStorePassword = "sesame" },
        ];
        foreach (var options in forms)
        {
            string[] shown = [];
            using var server = Serve(Server, settings =>
            {
                settings.ClientCertificateRequired = true;
                settings.RemoteCertificateValidationCallback = (_, _, sent, _) =>
                    (shown = [.. sent.ChainElements.Select(element => element.Certificate.Subject)]).Length > 0;
            });
            await ShouldConnectAsync(server, options);
            shown.Should().StartWith(["CN=Client", "CN=Intermediate"]);
        }
    }

    [TestMethod]
    public void A_file_that_cannot_be_used_gets_the_cause_and_the_remedy()
    {
        var certificate = _pki.Write("cert.pem", Pem(Client));
        (MySqlOptions, string)[] cases =
        [
            (new() { SslCert = certificate + ".missing" }, "*sslCert*cert.pem.missing*path*"),
            (new() { SslCert = Path.GetDirectoryName(certificate) }, "*is a folder*"),
            (new() { SslCert = "classpath:keystore" }, "*a path or a file: URL*"),
            (new() { SslCert = _pki.Write("empty", "") }, "*holds no certificate*"),
            (new() { SslCert = _pki.Write("cut", Pem(Client, Root)[..^60]) }, "*cut short*"),
            (new() { SslCert = _pki.Write("k.jks", [0xFE, 0xED, 0xFE, 0xED, 0]) }, "*keytool -importkeystore*k.jks*k.p12*PKCS12"),
            (new() { SslCert = _pki.Write("c.p12", Client.Export(X509ContentType.Pkcs12, "x")) }, "*clientCertificateKeyStorePassword*"),
            (new() { SslCert = certificate }, "*no private key*sslKey*"),
            (new() { SslCert = certificate, SslKey = EncryptedClientKey }, "The PEM text in sslKey is encrypted*"),
            (new() { SslCert = certificate, SslKey = ClientKey.Insert(28, "Proc-Type: 4,ENCRYPTED\n") }, "*openssl pkcs8 -topk8*"),
            (new() { SslCert = Pem(Root), SslKey = ClientKey }, "*not the key of the certificate*"),
        ];
        foreach (var (options, message) in cases)
            options.Invoking(Certificates.LoadIdentity).Should().ThrowExactly<MySqlException>()
                .WithMessage(message).Which.Number.Should().Be(2026);
    }

    [TestMethod]
    public void The_RSA_key_file_is_read_as_Windows_saves_it()
    {
        using var key = RSA.Create(2048);
        using var read = RSA.Create();
        var text = $"\uFEFF{key.ExportSubjectPublicKeyInfoPem()}".ReplaceLineEndings("\r\n");
        read.ImportFromPem(PemText.Read(_pki.Write("public_key.pem", Encoding.Unicode.GetBytes(text))));
        read.ExportRSAPublicKey().Should().Equal(key.ExportRSAPublicKey());
    }
}
