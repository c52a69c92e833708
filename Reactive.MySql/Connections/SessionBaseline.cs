namespace Reactive.MySql.Connections;

/// <summary>What a connection must look like for each new borrower.</summary>
/// <param name="Database">The database chosen at login.</param>
/// <param name="Role">The roles active after login; a reset leaves a changed role in place.</param>
/// <param name="TimeZone">The value to give time_zone, or null to keep the server's default.</param>
internal sealed record SessionBaseline(string? Database, string? Role, string? TimeZone);
