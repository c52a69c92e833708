using System.Security.Cryptography;

namespace Reactive.MySql.Protocol;

/// <summary>The two proofs that a client knows a password, which both protocols use.</summary>
internal static class Scramble
{
    public const int NonceLength = 20;

#pragma warning disable CA5350 // mysql_native_password is defined on SHA-1.
    public static byte[] Sha1(ReadOnlySpan<byte> password, ReadOnlySpan<byte> nonce)
    {
        byte[] hash = SHA1.HashData(password);
        return Xor(hash, SHA1.HashData([.. nonce, .. SHA1.HashData(hash)]));
    }
#pragma warning restore CA5350

    public static byte[] Sha256(ReadOnlySpan<byte> password, ReadOnlySpan<byte> nonce)
    {
        byte[] hash = SHA256.HashData(password);
        return Xor(hash, SHA256.HashData([.. SHA256.HashData(hash), .. nonce]));
    }

    /// <summary>The nonce without the NUL that follows it in a switch request.</summary>
    public static ReadOnlySpan<byte> Nonce(ReadOnlySpan<byte> challenge) => challenge.Length >= NonceLength
        ? challenge[..NonceLength]
        : throw new MySqlProtocolException("The server's login nonce is too short.");

    /// <summary>Masks <paramref name="bytes"/> in place, repeating the mask as needed.</summary>
    public static byte[] Xor(byte[] bytes, ReadOnlySpan<byte> mask)
    {
        for (int i = 0; i < bytes.Length; i++)
            bytes[i] ^= mask[i % mask.Length];
        return bytes;
    }
}
