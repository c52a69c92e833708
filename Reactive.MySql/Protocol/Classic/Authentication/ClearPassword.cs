namespace Reactive.MySql.Protocol.Classic.Authentication;

/// <summary>mysql_clear_password and MariaDB's dialog, which hand the password itself to PAM, LDAP or a token service.</summary>
internal sealed class ClearPassword(string name) : AuthenticationPlugin
{
    public override string Name => name;

    public override bool RequiresSecureChannel => true;

    public override byte[] Respond(AuthenticationContext context, ReadOnlySpan<byte> challenge) => context.Step == 0
        ? [.. context.Password.Span, 0]
        : throw LoginRequest.Refusal(
            $"The server asked a second question through '{name}'. "
            + "Answer such prompts with a plugin of that name in MySqlOptions.AuthenticationPlugins.");
}
