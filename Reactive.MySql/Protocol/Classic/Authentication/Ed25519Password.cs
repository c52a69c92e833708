using System.Security.Cryptography;
using Org.BouncyCastle.Math.EC.Rfc8032;

namespace Reactive.MySql.Protocol.Classic.Authentication;

/// <summary>MariaDB's client_ed25519: a signature of the server's nonce, under a key that is the hash of the password.</summary>
internal sealed class Ed25519Password : AuthenticationPlugin
{
    private const int NonceBytes = 32;

    public override string Name => "client_ed25519";

    public override byte[] Respond(AuthenticationContext context, ReadOnlySpan<byte> challenge)
    {
        if (context.Step > 0)
            throw new MySqlProtocolException($"The server sent an unexpected message during a {Name} login.");

        // As the first guess it gets the greeting's shorter nonce. The server then asks again with the right one.
        if (challenge.Length != NonceBytes)
            return [];

        // Ed25519 begins by hashing a seed of 32 bytes. MariaDB hashes the password in its place, so the library takes over after that.
        byte[] key = SHA512.HashData(context.Password.Span);
        byte[] signature = new byte[Ed25519.SignatureSize];
        Ed25519.ExpandedKey.Sign(key, 0, challenge.ToArray(), 0, NonceBytes, signature, 0);
        CryptographicOperations.ZeroMemory(key);
        return signature;
    }
}
