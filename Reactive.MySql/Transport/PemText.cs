using System.Text;

namespace Reactive.MySql.Transport;

/// <summary>PEM as editors, shells and secret stores leave it, made into what the framework's strict reader takes.</summary>
internal static class PemText
{
    public const string Begin = "-----BEGIN ";

    /// <summary>The text of the server's RSA public key file, ready for <c>RSA.ImportFromPem</c>.</summary>
    /// <exception cref="MySqlException">The file cannot be read, or is not PEM.</exception>
    public static string Read(string location)
    {
        var file = KeyFile.Read(location, "serverRSAPublicKeyFile");
        return Decode(file.Bytes) ?? throw file.Error("is not PEM. Use a copy of the server's public_key.pem.");
    }

    /// <summary>The cleaned text, or null when the bytes hold no PEM.</summary>
    public static string? Decode(ReadOnlySpan<byte> bytes)
    {
        // PEM is ASCII, so dropping every other byte undoes UTF-16, UTF-32, byte-order marks (also those in the middle of
        // a bundle made with cat) and invisible characters in one go.
        var text = new StringBuilder(bytes.Length);
        foreach (var value in bytes)
        {
            if (value is (>= 0x20 and < 0x7F) or (byte)'\r' or (byte)'\n')
                text.Append((char)value);
        }

        var pem = text.Replace("\\r", "\r").Replace("\\n", "\n").Replace(Begin, $"\n{Begin}").ToString();
        if (!pem.Contains(Begin, StringComparison.Ordinal))
            return null;

        return string.Join('\n', pem.Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries).Select(line => line.Trim(' ', '"', '\'')));
    }
}
