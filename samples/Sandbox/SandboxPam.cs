namespace Reactive.MySql.Sandbox;

/// <summary>The client plugin through which MariaDB's PAM asks for a password.</summary>
public enum SandboxPam
{
    /// <summary>PAM is not loaded.</summary>
    None,

    /// <summary><c>dialog</c>.</summary>
    Dialog,

    /// <summary><c>mysql_clear_password</c>.</summary>
    ClearText,
}
