namespace Reactive.MySql;

/// <summary>Identifies one physical connection.</summary>
/// <param name="Host">The host it goes to.</param>
/// <param name="Id">Its <c>CONNECTION_ID()</c> on the server.</param>
/// <param name="ServerVersion">The server's version text, such as <c>9.7.4</c> or <c>11.8.9-MariaDB</c>.</param>
/// <param name="IsEncrypted">Whether it uses TLS.</param>
public sealed record MySqlConnectionInfo(MySqlHost Host, long Id, string ServerVersion, bool IsEncrypted);
