namespace Reactive.MySql;

/// <summary>The X Protocol's authentication mechanism.</summary>
public enum MySqlXAuth
{
    /// <summary>The best that the connection allows.</summary>
    Auto,

    /// <summary>PLAIN: the password itself, over TLS or a Unix socket only.</summary>
    Plain,

    /// <summary>MYSQL41, for mysql_native_password accounts.</summary>
    MySql41,

    /// <summary>SHA256_MEMORY, for accounts that the server has cached.</summary>
    Sha256Memory,
}
