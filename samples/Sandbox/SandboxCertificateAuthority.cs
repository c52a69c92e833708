using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Reactive.MySql.Sandbox;

/// <summary>A throwaway CA that issues server and client certificates.</summary>
public sealed class SandboxCertificateAuthority : IDisposable
{
    private readonly X509Certificate2 _root;

    public SandboxCertificateAuthority(string name = "Sandbox CA")
    {
        using var key = RSA.Create(2048);
        var request = CreateRequest(name, key);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        request.CertificateExtensions.Add(new X509KeyUsageExtension(X509KeyUsageFlags.KeyCertSign, critical: true));
        _root = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-2), DateTimeOffset.UtcNow.AddYears(10));
    }

    public string CaPem => _root.ExportCertificatePem() + "\n";

    /// <summary>Issues a certificate for a server or a client, valid for the given DNS names and IP addresses.</summary>
    public SandboxCertificate Issue(string commonName, params IReadOnlyList<string> hosts)
    {
        using var key = RSA.Create(2048);
        var request = CreateRequest(commonName, key);
        request.CertificateExtensions.Add(X509AuthorityKeyIdentifierExtension.CreateFromCertificate(_root, true, false));
        var names = new SubjectAlternativeNameBuilder();
        foreach (string host in hosts)
        {
            if (IPAddress.TryParse(host, out var address))
                names.AddIpAddress(address);
            else
                names.AddDnsName(host);
        }

        if (hosts.Count > 0)
            request.CertificateExtensions.Add(names.Build());

        using var issued = request.Create(_root, DateTimeOffset.UtcNow.AddDays(-1), _root.NotAfter, RandomNumberGenerator.GetBytes(12));
        return new SandboxCertificate(issued.ExportCertificatePem() + "\n", key.ExportPkcs8PrivateKeyPem() + "\n", CaPem);
    }

    public void Dispose() => _root.Dispose();

    private static CertificateRequest CreateRequest(string commonName, RSA key)
    {
        var subject = new X500DistinguishedNameBuilder();
        subject.AddCommonName(commonName);
        var request = new CertificateRequest(subject.Build(), key, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1);
        request.CertificateExtensions.Add(new X509SubjectKeyIdentifierExtension(request.PublicKey, critical: false));
        return request;
    }
}
