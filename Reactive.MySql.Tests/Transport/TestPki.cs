using System.Net;
using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using Reactive.MySql.Transport;

namespace Reactive.MySql.Tests.Transport;

/// <summary>A root, an intermediate and leaves, a folder to write them to, and a TLS server to show them.</summary>
internal sealed class TestPki : IDisposable
{
    private static readonly DateTimeOffset Now = DateTimeOffset.UtcNow;

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("pki ");

    public static X509Certificate2 Root { get; } = Issue("Root", null, isAuthority: true);

    public static X509Certificate2 OtherRoot { get; } = Issue("Other root", null, isAuthority: true);

    public static X509Certificate2 Intermediate { get; } = Issue("Intermediate", Root, isAuthority: true);

    public static X509Certificate2 Server { get; } = Issue("Server", Root, "localhost");

    public static X509Certificate2 Issue(string name, X509Certificate2 issuer, string host = null, bool isAuthority = false, int days = 30)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(new X509BasicConstraintsExtension(isAuthority, false, 0, critical: true));
        if (host is not null)
        {
            var names = new SubjectAlternativeNameBuilder();
            if (IPAddress.TryParse(host, out var address))
                names.AddIpAddress(address);
            else
                names.AddDnsName(host);
            request.CertificateExtensions.Add(names.Build());
        }

        using var issued = issuer is null
            ? request.CreateSelfSigned(Now.AddDays(-30), Now.AddDays(days))
            : request.Create(issuer, Now.AddDays(-30), Now.AddDays(days), RandomNumberGenerator.GetBytes(8)).CopyWithPrivateKey(key);
        return X509CertificateLoader.LoadPkcs12(issued.Export(X509ContentType.Pkcs12), null, X509KeyStorageFlags.Exportable);
    }

    public static string Pem(params X509Certificate2[] certificates) =>
        string.Concat(certificates.Select(certificate => certificate.ExportCertificatePem() + "\n"));

    public static EchoServer Serve(X509Certificate2 certificate, Action<SslServerAuthenticationOptions> configure = null) =>
        new(open: async stream =>
        {
            var tls = new SslStream(stream);
            var settings = new SslServerAuthenticationOptions
            {
                ServerCertificateContext = SslStreamCertificateContext.Create(certificate, [Intermediate], offline: true),
            };
            configure?.Invoke(settings);
            await tls.AuthenticateAsServerAsync(settings);
            return tls;
        });

    public static async Task<Link> ConnectAsync(EchoServer server, MySqlOptions options, string name = "localhost")
    {
        var link = await Link.OpenAsync(new MySqlHost(name, server.Port), options, default);
        try
        {
            await link.StartTlsAsync(default);
            await EchoServer.ShouldEchoAsync(link.Stream);
            return link;
        }
        catch
        {
            link.Dispose();
            throw;
        }
    }

    public static async Task ShouldConnectAsync(EchoServer server, MySqlOptions options, string name = "localhost")
    {
        using var link = await ConnectAsync(server, options, name);
        link.IsEncrypted.Should().BeTrue();
    }

    public static async Task ShouldRefuseAsync(EchoServer server, MySqlOptions options, string message, string name = "localhost")
    {
        var refusal = await FluentActions.Awaiting(() => ConnectAsync(server, options, name)).Should().ThrowExactlyAsync<MySqlException>();
        refusal.WithMessage(message).Where(error => error.Number == 2026 && !error.IsTransient);
    }

    public string Write(string name, string text) => Write(name, Encoding.UTF8.GetBytes(text));

    public string Write(string name, byte[] bytes)
    {
        var path = Path.Combine(_folder.FullName, name);
        File.WriteAllBytes(path, bytes);
        return path;
    }

    public void Dispose() => _folder.Delete(recursive: true);
}
