namespace Reactive.MySql;

/// <summary>Something that a server said over the X Protocol without being asked.</summary>
/// <param name="Kind">What it is about.</param>
/// <param name="Host">The server that sent it.</param>
/// <param name="ConnectionId">The connection that it came on. A notice about the server comes once on each.</param>
/// <param name="Number">The error number; 0 for a group change.</param>
/// <param name="Message">The server's text; for a group change, the id of the new view if there is one.</param>
public sealed record MySqlNotice(MySqlNoticeKind Kind, MySqlHost Host, long ConnectionId, int Number, string Message);
