using System.Security.Cryptography;
using Org.BouncyCastle.Math.EC.Rfc8032;

namespace Reactive.MySql.Protocol.Classic.Authentication;

/// <summary>MariaDB's parsec: a signature of both sides' nonces, under a key that PBKDF2 derives from the password.</summary>
internal sealed class ParsecPassword : AuthenticationPlugin
{
    private const int NonceBytes = 32;
    private const int FewestRounds = 1024;

    // The server chooses the cost, and the work cannot be cancelled. It can also ask again, so the limit covers the whole login.
    private const int MostDoublings = 10;
    private const int MostRounds = FewestRounds << MostDoublings;

    private byte[] _serverNonce = [];
    private int _roundsSpent;

    public override string Name => "parsec";

    public override byte[] Respond(AuthenticationContext context, ReadOnlySpan<byte> challenge)
    {
        if (context.Step == 0)
        {
            // An empty message asks for the salt.
            _serverNonce = challenge.ToArray();
            return [];
        }

        if (context.Step > 1 || _serverNonce.Length != NonceBytes || challenge is not [(byte)'P', byte doublings, _, ..])
            throw new MySqlProtocolException($"The server sent an unexpected message during a {Name} login.");
        if (doublings > MostDoublings || _roundsSpent + (FewestRounds << doublings) > MostRounds)
        {
            throw LoginRequest.Refusal(
                $"The server asks for more than {MostRounds} rounds of key derivation in a {Name} login. "
                + "Set the account's password again with fewer.");
        }

        int rounds = FewestRounds << doublings;
        _roundsSpent += rounds;
        byte[] seed =
            Rfc2898DeriveBytes.Pbkdf2(context.Password.Span, challenge[2..], rounds, HashAlgorithmName.SHA512, Ed25519.SecretKeySize);
        byte[] clientNonce = RandomNumberGenerator.GetBytes(NonceBytes);
        byte[] signature = new byte[Ed25519.SignatureSize];
        Ed25519.Sign(seed, 0, [.. _serverNonce, .. clientNonce], 0, 2 * NonceBytes, signature, 0);
        CryptographicOperations.ZeroMemory(seed);
        return [.. clientNonce, .. signature];
    }
}
