namespace Reactive.MySql.Sandbox;

/// <summary>A certificate, its private key and the certificate of its CA, each as PEM text.</summary>
public sealed class SandboxCertificate(string certificatePem, string keyPem, string caPem)
{
    public string CertificatePem { get; } = certificatePem;

    public string KeyPem { get; } = keyPem;

    public string CaPem { get; } = caPem;
}
