using System.Security.Cryptography;
using System.Text;

namespace Reactive.MySql.Protocol.Classic.Authentication;

/// <summary>
/// sha256_password and caching_sha2_password. Both send the password itself, over a secure channel or under the server's RSA key;
/// the caching one first tries a scramble, which works once the server has seen the account log in.
/// </summary>
internal sealed class Sha2Password(bool caching, string? publicKey, bool allowKeyRetrieval) : AuthenticationPlugin
{
    private const byte ScrambleAccepted = 3;
    private const byte PasswordNeeded = 4;

    private byte[] _nonce = [];
    private bool _awaitsKey;

    public override string Name => caching ? "caching_sha2_password" : "sha256_password";

    public override byte[]? Respond(AuthenticationContext context, ReadOnlySpan<byte> challenge)
    {
        if (context.Step == 0)
        {
            (_nonce, _awaitsKey) = (Scramble.Nonce(challenge).ToArray(), false);
            if (context.Password.IsEmpty)
                return caching ? [] : [0];
            return caching ? Scramble.Sha256(context.Password.Span, _nonce) : SendPassword(context);
        }

        if (_awaitsKey)
        {
            _awaitsKey = false;
            return Encrypt(context, Encoding.ASCII.GetString(challenge), "The server's RSA public key");
        }

        return challenge switch
        {
            [ScrambleAccepted] when caching => null,
            [PasswordNeeded] when caching => SendPassword(context),
            _ => throw new MySqlProtocolException($"The server sent an unexpected message during a {Name} login."),
        };
    }

    private byte[] SendPassword(AuthenticationContext context)
    {
        if (context.IsSecure)
            return [.. context.Password.Span, 0];
        if (publicKey is not null)
            return Encrypt(context, publicKey, "serverRSAPublicKeyFile");
        if (!allowKeyRetrieval)
        {
            throw LoginRequest.Refusal(
                $"Either the password is wrong, or {Name} needs a secure way to send it. "
                + "Turn TLS on (sslMode=Required), set serverRSAPublicKeyFile, set privateTransport=true if a tunnel encrypts the link, "
                + "or, on a network you trust, set allowPublicKeyRetrieval=true.");
        }

        _awaitsKey = true;
        return caching ? [2] : [1];
    }

    private byte[] Encrypt(AuthenticationContext context, string pem, string keyName)
    {
        try
        {
            using var rsa = RSA.Create();
            rsa.ImportFromPem(pem);
            return rsa.Encrypt(Scramble.Xor([.. context.Password.Span, 0], _nonce), RSAEncryptionPadding.OaepSHA1);
        }
        catch (Exception error) when (error is ArgumentException or CryptographicException)
        {
            throw LoginRequest.Refusal(
                $"{keyName} is not an RSA public key in PEM form, or the password is too long for it. "
                + "Turn TLS on, or use the server's public_key.pem.");
        }
    }
}
