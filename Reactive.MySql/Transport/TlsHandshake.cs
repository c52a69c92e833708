using System.Net.Security;
using System.Security.Authentication;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Reactive.MySql.Transport;

/// <summary>One TLS handshake, and the judgement of the server's certificate.</summary>
internal sealed class TlsHandshake(MySqlHost host, MySqlOptions options)
{
    private const X509ChainStatusFlags Unanchored = X509ChainStatusFlags.PartialChain | X509ChainStatusFlags.UntrustedRoot;

    private X509Certificate2Collection? _authorities;
    private string? _rejection;

    private bool Verifies => options.SslMode >= MySqlSslMode.VerifyCA;

    public static MySqlException Refusal(string message, Exception? cause = null) => new(message, 2026, "08001", cause);

    /// <summary>On Windows, turning downloads off also stops the system from fetching a public root on its first use.</summary>
    public static string SystemTrustRemedy(bool isWindows) =>
        "Set sslCa to the server's CA file: ca.pem in its data folder, or the root certificates that its cloud provider publishes."
        + (isWindows ? " Even a public root may be missing: Windows fetches those on demand, and the driver allows no downloads." : "");

    public async Task RunAsync(SslStream stream, CancellationToken cancellationToken)
    {
        var settings = CreateSettings();
        if (options.ClientCertificateProvider is { } provide && settings.ClientCertificateContext is null)
        {
            settings.ClientCertificates = [];
            await provide(settings.ClientCertificates).AsTask().WaitAsync(cancellationToken).ConfigureAwait(false);
        }

        try
        {
            await stream.AuthenticateAsClientAsync(settings, cancellationToken).ConfigureAwait(false);
        }
        catch (Exception error)
        {
            cancellationToken.ThrowIfCancellationRequested();
            throw Explain(error);
        }
    }

    private MySqlException Explain(Exception error)
    {
        var server = options.Paranoid ? "the server" : host.ToString();
        if (_rejection is not null)
            return Refusal($"The TLS certificate of {server} was refused: {_rejection}", error);

        var cause = error.GetBaseException().Message.TrimEnd('.');
        const string Remedy =
            "Check that tlsVersions and enabledSSLCipherSuites share a value with the server, and the client certificate.";
        return error is AuthenticationException or CryptographicException or NotSupportedException
            ? Refusal($"The TLS handshake with {server} failed: {cause}. {Remedy}", error)
            : new MySqlConnectionException($"The connection to {server} was lost in the TLS handshake: {cause}.", innerException: error);
    }

    private SslClientAuthenticationOptions CreateSettings()
    {
        // Downloads stay off: they would let a server send the client to any address that it writes in its certificate.
        var policy = new X509ChainPolicy { RevocationMode = X509RevocationMode.NoCheck, DisableCertificateDownloads = true };
        bool isJudged = Verifies || options.ServerCertificateValidator is not null;
        if (!isJudged)
        {
            // An empty custom store spares loading the system's, whose verdict would be ignored.
            policy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        }
        else if (options.SslCa is { } file)
        {
            _authorities = Certificates.LoadAuthorities(file, options.TrustCertificateKeyStorePassword);
            policy.TrustMode = X509ChainTrustMode.CustomRootTrust;
            policy.CustomTrustStore.AddRange(_authorities);
            policy.ExtraStore.AddRange(_authorities);
        }

        var identity = Certificates.LoadIdentity(options);
        return new SslClientAuthenticationOptions
        {
            TargetHost = host.Name,
            EnabledSslProtocols = options.TlsVersions,
            CipherSuitesPolicy = CreateCipherPolicy(),
            CertificateChainPolicy = policy,
            ClientCertificateContext = identity,
            // A resumed session shows no certificates, so it would outlive a change in what either side trusts.
            AllowTlsResume = !isJudged && identity is null && options.ClientCertificateProvider is null,
            RemoteCertificateValidationCallback = Accepts,
        };
    }

    // The application's callback can only add a check. One that accepts everything, as many do, must not undo sslMode.
    private bool Accepts(object sender, X509Certificate? certificate, X509Chain? chain, SslPolicyErrors errors)
    {
        _rejection = Verifies ? Judge(certificate as X509Certificate2, chain, errors) : null;
        if (_rejection is null && options.ServerCertificateValidator?.Invoke(sender, certificate, chain, errors) == false)
            _rejection = "the application's RemoteCertificateValidationCallback returned false.";
        return _rejection is null;
    }

    private CipherSuitesPolicy? CreateCipherPolicy()
    {
        if (options.EnabledSslCipherSuites.Count == 0)
            return null;
        if (OperatingSystem.IsWindows() || OperatingSystem.IsAndroid())
            throw Refusal(
                "This system does not let a program choose cipher suites. Remove enabledSSLCipherSuites and use the system's policy.");

        try
        {
            return new CipherSuitesPolicy(options.EnabledSslCipherSuites);
        }
        catch (Exception error) when (error is CryptographicException or NotSupportedException)
        {
            throw Refusal("This system's TLS library cannot use enabledSSLCipherSuites. Name other suites.", error);
        }
    }

    /// <summary>Why the certificate is not acceptable, or null when it is.</summary>
    private string? Judge(X509Certificate2? certificate, X509Chain? chain, SslPolicyErrors errors)
    {
        if (certificate is null || chain is null)
            return "the server sent none.";

        if (errors.HasFlag(SslPolicyErrors.RemoteCertificateChainErrors) && JudgeChain(certificate, chain) is { } fault)
            return fault;

        if (options.SslMode == MySqlSslMode.VerifyCA || !errors.HasFlag(SslPolicyErrors.RemoteCertificateNameMismatch))
            return null;

        var mismatch = options.Paranoid ? "it is for another host" : $"it is for {Names(certificate)}, not for '{host.Name}'";
        return $"{mismatch}. Connect by a name that it holds, or use sslMode=VerifyCA, which does not check the name.";
    }

    private string? JudgeChain(X509Certificate2 certificate, X509Chain chain)
    {
        var faults = chain.ChainStatus.Aggregate(X509ChainStatusFlags.NoError, (all, status) => all | status.Status);
        if ((faults & Unanchored) != 0)
        {
            // As in a Java trust store, any certificate of the file is an anchor, whether or not it is a root.
            if (!chain.ChainElements.Any(element => IsTrusted(element.Certificate)))
            {
                var issuer = options.Paranoid ? "its issuer" : $"its issuer, '{certificate.Issuer}',";
                return _authorities is null
                    ? $"{issuer} is not one that this system trusts. {SystemTrustRemedy(OperatingSystem.IsWindows())}"
                    : $"{issuer} is not among the authorities in sslCa. Set sslCa to the CA file of this server.";
            }

            faults &= ~Unanchored;
            if (faults == X509ChainStatusFlags.NoError)
                return null;
        }

        return faults.HasFlag(X509ChainStatusFlags.NotTimeValid)
            ? $"it or its issuer has expired or is not yet valid (its own dates are {certificate.NotBefore.ToUniversalTime():u} to "
                + $"{certificate.NotAfter.ToUniversalTime():u}). Renew it, or correct this machine's clock."
            : $"its chain is not valid ({faults}). Give the server a certificate that its authority issued for server authentication.";
    }

    private bool IsTrusted(X509Certificate2 certificate) =>
        _authorities?.Any(authority => authority.RawDataMemory.Span.SequenceEqual(certificate.RawDataMemory.Span)) == true;

    private static string Names(X509Certificate2 certificate)
    {
        var names = certificate.Extensions.OfType<X509SubjectAlternativeNameExtension>()
            .SelectMany(extension => extension.EnumerateDnsNames().Concat(extension.EnumerateIPAddresses().Select(ip => ip.ToString())))
            .DefaultIfEmpty(certificate.GetNameInfo(X509NameType.SimpleName, forIssuer: false));
        return string.Join(", ", names.Take(10).Select(name => $"'{name}'"));
    }
}
