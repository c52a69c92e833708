namespace Reactive.MySql.Connections;

/// <summary>What a connection must look like for each new borrower.</summary>
/// <param name="Settings">The driver's own SET.</param>
/// <param name="Database">The database chosen at login.</param>
/// <param name="Role">The roles active after login; a reset leaves a changed role in place.</param>
/// <param name="TimeZone">The value to give time_zone, or null to keep the server's default.</param>
/// <param name="InitSettings">The assignments that bring back what <c>init_connect</c> set, or null if only a new login can.</param>
internal sealed record SessionBaseline(Sql Settings, string? Database, string? Role, string? TimeZone, IReadOnlyList<Sql>? InitSettings);
