using System.Net.Security;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using static Reactive.MySql.Configuration.ScalarSyntax;

namespace Reactive.MySql.Configuration;

/// <summary>The values of the TLS options, in the words of Java, .NET and OpenSSL.</summary>
internal static class TlsSyntax
{
    private static readonly Lazy<ILookup<string, TlsCipherSuite>> Suites = new(() =>
        Enum.GetValues<TlsCipherSuite>()
            .SelectMany(suite => Spellings(suite.ToString()), (suite, spelling) => (suite, spelling))
            .ToLookup(entry => entry.spelling, entry => entry.suite));

    public static ValueSyntax<MySqlSslMode> Mode { get; } = Choice(
        ("none", MySqlSslMode.Disabled),
        ("disable", MySqlSslMode.Disabled),
        ("prefer", MySqlSslMode.Preferred),
        ("prefered", MySqlSslMode.Preferred),
        ("require", MySqlSslMode.Required),
        ("trust", MySqlSslMode.Required),
        ("verify_identity", MySqlSslMode.VerifyFull));

    public static ValueSyntax<StoreLocation?> Store { get; } = new("None, CurrentUser or LocalMachine", (text, isUrl) =>
        Keyword.Same(text, "none") ? null : Choice<StoreLocation>().Parse(text, isUrl));

    public static ValueSyntax<SslProtocols> Versions { get; } = new("TLSv1.2, TLSv1.3 or both", ReadVersions) { Show = _ => "" };

    public static ValueSyntax<IReadOnlyList<TlsCipherSuite>> CipherSuites { get; } = ListOf(
        new ValueSyntax<TlsCipherSuite>("cipher suites by their IANA or OpenSSL names", text =>
            Suites.Value[Keyword.Normalize(text)].ToArray() is [var suite, ..] ? suite : throw new FormatException()),
        separators: ",:");

    private static SslProtocols ReadVersions(string text)
    {
        var versions = SslProtocols.None;
        foreach (var item in Items(text))
        {
            // Old lists name the retired versions beside the current ones.
            var number = Keyword.Normalize(item).Replace(".", "", StringComparison.Ordinal).TrimStart("tlsv".ToCharArray());
            versions |= number switch
            {
                "13" => SslProtocols.Tls13,
                "12" => SslProtocols.Tls12,
                "" or "1" or "10" or "11" => SslProtocols.None,
                _ => throw new FormatException(),
            };
        }

        return versions != SslProtocols.None ? versions : throw new FormatException();
    }

    private static IEnumerable<string> Spellings(string ianaName)
    {
        yield return Keyword.Normalize(ianaName);
        if (!ianaName.Contains("_WITH_", StringComparison.Ordinal))
            yield break;

        yield return Keyword.Normalize($"SSL{ianaName["TLS".Length..]}");

        // OpenSSL leaves out what it takes for granted: RSA key exchange, CBC, and the hash that goes with ChaCha20.
        var words = ianaName.Replace("TLS_RSA_WITH", "", StringComparison.Ordinal)
            .Replace("POLY1305_SHA256", "POLY1305", StringComparison.Ordinal)
            .Split('_');
        yield return Keyword.Normalize(string.Concat(words.Where(word => word is not ("TLS" or "WITH" or "CBC"))));
    }
}
