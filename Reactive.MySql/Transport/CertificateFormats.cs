using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Reactive.MySql.Transport;

/// <summary>Reads PEM, DER and PKCS12, telling them apart by content.</summary>
internal static class CertificateFormats
{
    public const string ClientPasswordOption = "clientCertificateKeyStorePassword";

    private const byte DerSequence = 0x30;

    // The default allows 200 certificates, and a system's whole trust store has about as many.
    private static readonly Pkcs12LoaderLimits Pkcs12Limits = new(Pkcs12LoaderLimits.Defaults) { MaxCertificates = 10_000 };

    /// <summary>Every certificate of the file; at least one.</summary>
    public static X509Certificate2Collection ReadAll(KeyFile file, string? password, string passwordOption)
    {
        if (file.Bytes is [0xFE, 0xED, 0xFE, 0xED, ..] or [0xCE, 0xCE, 0xCE, 0xCE, ..])
        {
            throw file.Error("is a Java key store (JKS), which .NET cannot read. Convert it with: "
                + $"keytool -importkeystore -srckeystore \"{file.Path}\" "
                + $"-destkeystore \"{Path.ChangeExtension(file.Path, "p12")}\" -deststoretype PKCS12");
        }

        var certificates = PemText.Decode(file.Bytes) is { } pem ? ReadPem(file, pem)
            : file.Bytes is [DerSequence, ..] ? ReadBinary(file, password, passwordOption)
            : [];
        return certificates.Count > 0
            ? certificates
            : throw file.Error("holds no certificate. Give a PKCS12 file, or a PEM file with a BEGIN CERTIFICATE line.");
    }

    /// <summary>The one of <paramref name="certificates"/> that the PEM key belongs to, with that key.</summary>
    public static X509Certificate2 AddKey(X509Certificate2Collection certificates, KeyFile key, string? password)
    {
        var pem = PemText.Decode(key.Bytes) ?? "";
        if (!pem.Contains("PRIVATE KEY-----", StringComparison.Ordinal))
            throw key.Error("holds no private key. Set sslKey to the PEM file of the client's key.");
        if (pem.Contains("Proc-Type: 4,ENCRYPTED", StringComparison.Ordinal))
            throw key.Error($"has OpenSSL's old encryption. Convert it with: openssl pkcs8 -topk8 -in \"{key.Path}\" -out key.pk8.pem");

        var isEncrypted = pem.Contains("ENCRYPTED PRIVATE KEY", StringComparison.Ordinal);
        Exception? failure = null;
        foreach (var certificate in certificates)
        {
            try
            {
                return UsableForTls(isEncrypted
                    ? X509Certificate2.CreateFromEncryptedPem(certificate.ExportCertificatePem(), pem, password)
                    : X509Certificate2.CreateFromPem(certificate.ExportCertificatePem(), pem));
            }
            catch (Exception error) when (error is CryptographicException or ArgumentException)
            {
                failure ??= error;
            }
        }

        throw key.Error(
            isEncrypted
                ? $"is encrypted, and {ClientPasswordOption} does not open it or it is not the certificate's key. Check both."
                : "is damaged or is not the key of the certificate in sslCert. Give the key that the certificate was issued for.",
            failure);
    }

    private static X509Certificate2Collection ReadPem(KeyFile file, string pem)
    {
        const string Damaged = "holds a certificate that is damaged or cut short. Copy the file again.";
        var certificates = new X509Certificate2Collection();
        try
        {
            certificates.ImportFromPem(pem);
        }
        catch (CryptographicException error)
        {
            throw file.Error(Damaged, error);
        }

        // The framework skips a block that it cannot decode.
        return certificates.Count == pem.AsSpan().Count($"{PemText.Begin}CERTIFICATE-") ? certificates : throw file.Error(Damaged);
    }

    private static X509Certificate2Collection ReadBinary(KeyFile file, string? password, string passwordOption)
    {
        try
        {
            return X509Certificate2.GetCertContentType(file.Bytes) == X509ContentType.Cert
                ? [X509CertificateLoader.LoadCertificate(file.Bytes)]
                : X509CertificateLoader.LoadPkcs12Collection(file.Bytes, password, loaderLimits: Pkcs12Limits);
        }
        catch (CryptographicException error)
        {
            throw file.Error($"cannot be opened as PKCS12. Check {passwordOption}, and that the file is whole.", error);
        }
    }

    private static X509Certificate2 UsableForTls(X509Certificate2 certificate)
    {
        if (!OperatingSystem.IsWindows())
            return certificate;

        // Windows cannot use a key for TLS that lives only in this process's memory.
        using (certificate)
            return X509CertificateLoader.LoadPkcs12(certificate.Export(X509ContentType.Pkcs12), null);
    }
}
