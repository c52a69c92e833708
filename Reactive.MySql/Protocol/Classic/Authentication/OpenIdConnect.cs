namespace Reactive.MySql.Protocol.Classic.Authentication;

/// <summary>MySQL's OpenID Connect login, which hands an ID token to the server as it is.</summary>
internal sealed class OpenIdConnect : AuthenticationPlugin
{
    public const string PluginName = "authentication_openid_connect_client";

    private const byte Capability = 1;

    public override string Name => PluginName;

    public override bool RequiresSecureChannel => true;

    public override byte[] Respond(AuthenticationContext context, ReadOnlySpan<byte> challenge)
    {
        if (context.Step > 0)
            throw new MySqlProtocolException("The server sent an unexpected message during an OpenID Connect login.");
        if (context.Password.IsEmpty)
            throw LoginRequest.Refusal("An OpenID Connect login needs an ID token. Set idTokenFile, or MySqlOptions.PasswordProvider.");

        var message = new OutputBuffer();
        message.WriteByte(Capability);
        message.WriteLengthEncoded(context.Password.Span);
        byte[] response = message.Written.ToArray();
        message.Written.Clear(); // It holds the token, and goes back to a shared pool.
        message.Clear();
        return response;
    }
}
