namespace Reactive.MySql;

/// <summary>A note, warning or error that a statement raised.</summary>
/// <param name="Level"><c>Note</c>, <c>Warning</c> or <c>Error</c>.</param>
/// <param name="Number">The error number.</param>
/// <param name="Message">The server's text.</param>
public sealed record MySqlWarning(string Level, int Number, string Message)
{
    /// <summary><see cref="Number"/> as an enum.</summary>
    public MySqlErrorCode ErrorCode => (MySqlErrorCode)Number;
}
