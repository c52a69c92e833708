namespace Reactive.MySql.Protocol.Classic.Authentication;

/// <summary>mysql_native_password: one SHA-1 challenge and response.</summary>
internal sealed class NativePassword : AuthenticationPlugin
{
    public const string PluginName = "mysql_native_password";

    public override string Name => PluginName;

    public override byte[] Respond(AuthenticationContext context, ReadOnlySpan<byte> challenge) =>
        context.Password.IsEmpty ? [] : Scramble.Sha1(context.Password.Span, Scramble.Nonce(challenge));
}
