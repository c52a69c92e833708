using System.Collections.Concurrent;
using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Reactive.MySql.Transport;

/// <summary>Loads the trusted authorities and the client's certificate, and parses a file again only when its bytes change.</summary>
internal static class Certificates
{
    // Bytes are compared instead of times, which a swapped symbolic link or a copy that keeps its time would fool.
    private static readonly ConcurrentDictionary<(Type, string?, string?), Parsed> Cache = new();

    public static X509Certificate2Collection LoadAuthorities(string location, string? password)
    {
        var file = KeyFile.Read(location, "sslCa");
        return Cached(file, null, password, () => CertificateFormats.ReadAll(file, password, "trustCertificateKeyStorePassword"));
    }

    /// <summary>The client's certificate with its key and issuers, or null when the options name none.</summary>
    public static SslStreamCertificateContext? LoadIdentity(MySqlOptions options)
    {
        if (options.SslCert is null)
            return options.CertificateStoreLocation is { } store ? LoadFromStore(store, options.CertificateThumbprint) : null;

        var file = KeyFile.Read(options.SslCert, "sslCert");
        var key = options.SslKey is null ? null : KeyFile.Read(options.SslKey, "sslKey");
        var password = options.ClientCertificateKeyStorePassword;
        return Cached(file, key, password, () =>
        {
            var all = CertificateFormats.ReadAll(file, password, CertificateFormats.ClientPasswordOption);
            var own = all.FirstOrDefault(certificate => certificate.HasPrivateKey) ?? CertificateFormats.AddKey(all, key ?? file, password);
            return SslStreamCertificateContext.Create(own, all, offline: true);
        });
    }

    private static SslStreamCertificateContext LoadFromStore(StoreLocation location, string? thumbprint)
    {
        try
        {
            using var store = new X509Store(StoreName.My, location, OpenFlags.ReadOnly);
            var found = thumbprint is null ? store.Certificates : store.Certificates.Find(X509FindType.FindByThumbprint, thumbprint, false);
            var usable = found.Where(certificate => certificate.HasPrivateKey).ToList();
            return usable.Count == 1
                ? SslStreamCertificateContext.Create(usable[0], null, offline: true)
                : throw TlsHandshake.Refusal(
                    $"The {location} store has {usable.Count} matching certificates with a key. Pick one with certificateThumbprint.");
        }
        catch (CryptographicException error)
        {
            throw TlsHandshake.Refusal($"The {location} certificate store cannot be read. Name a file in sslCert instead.", error);
        }
    }

    private static T Cached<T>(KeyFile file, KeyFile? key, string? password, Func<T> parse)
        where T : class
    {
        var name = (typeof(T), file.Path, key?.Path);
        if (Cache.TryGetValue(name, out var known)
            && known.Password == password
            && known.File.AsSpan().SequenceEqual(file.Bytes)
            && known.Key.AsSpan().SequenceEqual(key?.Bytes))
        {
            return (T)known.Value;
        }

        // What this replaces is left to the garbage collector, since a handshake may still be using it.
        var value = parse();
        Cache[name] = new Parsed(file.Bytes, key?.Bytes, password, value);
        return value;
    }

    private sealed record Parsed(byte[] File, byte[]? Key, string? Password, object Value);
}
