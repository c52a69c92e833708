namespace Reactive.MySql;

/// <summary>Whether TLS is used, and what is verified.</summary>
public enum MySqlSslMode
{
    /// <summary>No TLS.</summary>
    Disabled,

    /// <summary>Another name for <see cref="Disabled"/>.</summary>
    None = Disabled,

    /// <summary>TLS where the server offers it; its certificate is not verified.</summary>
    Preferred = 1,

    /// <summary>TLS or no connection; the certificate is not verified.</summary>
    Required,

    /// <summary>TLS with a certificate from a trusted authority.</summary>
    VerifyCA,

    /// <summary>TLS with a certificate from a trusted authority that names the host.</summary>
    VerifyFull,
}
